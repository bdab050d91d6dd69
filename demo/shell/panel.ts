// The side panel: live figures, the scheduler's explanation, and what this machine offers.
import type { Context, Explanation } from 'lanework';
import { find, h, table } from '../ui/dom.js';
import { median, milliseconds } from '../ui/format.js';

const timingsKept = 15;

export class Panel {
  readonly #figures = new Map<string, HTMLElement>();
  readonly #timings = new Map<string, number[]>();
  #explained = '';

  constructor(info: Context['info']) {
    find('#figures').replaceChildren();
    find('#plan').replaceChildren();
    find('#machine').replaceChildren(...describeMachine(info));
  }

  figure(name: string, text: string): void {
    let value = this.#figures.get(name);
    if (!value) {
      value = h('dd', { 'data-figure': name });
      this.#figures.set(name, value);
      find('#figures').append(h('div', {}, h('dt', {}, name), value));
    }
    value.textContent = text;
  }

  /** Runs `work`, and shows the median of its recent times. */
  async time<T>(name: string, work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await work();
    const recent = [...(this.#timings.get(name) ?? []), performance.now() - start];
    this.#timings.set(name, recent.slice(-timingsKept));
    this.figure(name, milliseconds(median(recent)));
    return result;
  }

  resetTimings(): void {
    this.#timings.clear();
  }

  explain(explanation: Explanation): void {
    // Redrawing each frame would keep the text from being selected.
    if (this.#explained === String(explanation)) return;
    this.#explained = String(explanation);
    const { backend, reason, kernels } = explanation;
    const badge = h('b', { class: `badge ${backend}` }, backend.toUpperCase());
    const rows = kernels.map(({ name, grid, block }) => [name, grid.join('×'), block.join('×')]);
    find('#plan').replaceChildren(
      h('p', {}, badge, reason),
      table(['Kernel', 'Grid', 'Block'], rows),
    );
  }
}

function describeMachine({ adapter, cpu, notes }: Context['info']): HTMLElement[] {
  const name = adapter && (adapter.description || `${adapter.vendor} ${adapter.architecture}`);
  const threads = `${cpu.threads} ${cpu.threads === 1 ? 'thread' : 'threads'}`;
  const simd = cpu.relaxedSimd ? 'SIMD with fused multiply-add' : 'SIMD';
  const line = (side: string, text: string) => h('p', {}, h('b', {}, side), ` ${text}`);
  return [
    line('GPU', adapter ? `${name}, ${adapter.class} adapter` : 'not in use'),
    line('CPU', cpu.available ? `${threads}, ${simd}` : 'not in use'),
    ...notes.map((note) => h('p', { class: 'note' }, note)),
  ];
}
