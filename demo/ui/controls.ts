import { h } from './dom.js';

export interface Scale {
  min: number;
  max: number;
  step: number;
  format(value: number): string;
}

export type Span = [from: number, to: number];

function rangeInput(label: string, { min, max, step }: Scale, value: number): HTMLInputElement {
  return h('input', { type: 'range', 'aria-label': label, min, max, step, value });
}

export function field(label: string, value: Node | string, control: Node): HTMLElement {
  return h('div', { class: 'field' }, h('span', {}, label), value, control);
}

export function button(label: string, press: () => unknown): HTMLButtonElement {
  const element = h('button', { type: 'button' }, label);
  element.addEventListener('click', press);
  return element;
}

export function row(...children: Node[]): HTMLElement {
  return h('div', { class: 'row' }, ...children);
}

export function slider(
  label: string,
  scale: Scale,
  value: number,
  change: (value: number) => void,
): HTMLElement {
  const input = rangeInput(label, scale, value);
  const shown = h('b', {}, scale.format(value));
  input.addEventListener('input', () => {
    shown.textContent = input.ariaValueText = scale.format(input.valueAsNumber);
    change(input.valueAsNumber);
  });
  return field(label, shown, input);
}

/** Two thumbs on one track, at least a step apart. `set` moves them as the user would. */
export function spanSlider(label: string, scale: Scale, span: Span, change: (span: Span) => void) {
  const inputs = ['from', 'to'].map((end, i) => rangeInput(`${label} ${end}`, scale, span[i]));
  const track = h('div', { class: 'span-slider' }, ...inputs);
  const caption = h('b');

  function draw(ends: Span): void {
    caption.textContent = ends.map(scale.format).join(' to ');
    ends.forEach((value, i) => {
      inputs[i].valueAsNumber = value;
      inputs[i].ariaValueText = scale.format(value);
      const share = (value - scale.min) / (scale.max - scale.min);
      track.style.setProperty(i ? '--to' : '--from', `${share * 100}%`);
    });
  }
  function set(ends: Span): void {
    draw(ends);
    change(ends);
  }

  track.addEventListener('input', ({ target }) => {
    const [from, to] = inputs.map((input) => input.valueAsNumber);
    if (target === inputs[0]) set([Math.min(from, to - scale.step), to]);
    else set([from, Math.max(to, from + scale.step)]);
  });
  draw(span);
  return { track, caption, set };
}

export function filePicker(label: string, accept: string, open: (file: File) => void): HTMLElement {
  const input = h('input', { type: 'file', accept });
  input.addEventListener('change', () => {
    const file = input.files?.[0];
    // Clearing lets the same file be chosen again.
    input.value = '';
    if (file) open(file);
  });
  return h('label', { class: 'file' }, label, input);
}

export function saveJson(name: string, value: unknown): void {
  const blob = new Blob([JSON.stringify(value, null, 2)], { type: 'application/json' });
  const href = URL.createObjectURL(blob);
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
