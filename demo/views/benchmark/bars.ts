import { h } from '../../ui/dom.js';

export interface Bar {
  label: string;
  /** The bar's length, and that of a thin one beneath it to compare with. */
  value: number;
  reference: number;
  text: string;
}

export function barChart(bars: Bar[]): HTMLElement {
  const longest = Math.max(...bars.flatMap(({ value, reference }) => [value, reference]));
  function bar(length: number): HTMLElement {
    const element = h('i');
    element.style.width = `${(100 * length) / (longest || 1)}%`;
    return element;
  }
  const rows = bars.map(({ label, value, reference, text }) =>
    h(
      'div',
      { role: 'listitem' },
      h('span', {}, label),
      h('div', { class: 'track' }, bar(value), bar(reference)),
      h('span', {}, text),
    ),
  );
  return h('div', { class: 'bars', role: 'list' }, ...rows);
}
