// A result as text for a person.
import type { AnyArray } from '../io/array.js';
import { formatAt } from '../io/text/format-number.js';
import { type Written, writtenDType } from '../io/written.js';
import { formatShape, range, sizeOf } from '../tensor/shape.js';

const maxShown = 200;
const edgeItems = 3;

export function formatElement(array: AnyArray, index: number): string {
  return array.dtype === 'bool' ? String(array.data[index] !== 0) : formatAt(array, index);
}

type Shown = string | Shown[];

/** How many of its first and of its last rows `abridged` may show of an array with rows of this size. */
export const rowsShown = (rowSize: number): [first: number, last: number] => [
  Math.max(Math.ceil(maxShown / (rowSize || 1)), 2 * edgeItems + 1),
  edgeItems,
];

/**
 * NumPy's print format: nested brackets, with the middle of each long axis left out. `array` may
 * lack `skipped` rows, between those that `rowsShown` names.
 */
export function abridged(array: Written, columns: number, skipped = 0): string {
  const { data, stride } = array;
  const shape = array.shape.map((length, axis) => (axis === 0 ? length + skipped : length));
  const caption = `${writtenDType(array)} ${formatShape(shape)}`;
  if (data.length === 0) return `[]\n${caption}\n`;

  // Fewer of each outer axis, so that a high rank still fits a screen or two.
  const edgeOf = (axis: number): number => (axis >= shape.length - 2 ? edgeItems : 1);
  let width = 0;
  let cut = false;
  const gather = (axis: number, start: number): Shown => {
    if (axis === shape.length) {
      const text = formatElement(array, start);
      width = Math.max(width, text.length);
      return text;
    }
    const item = (index: number): Shown => gather(axis + 1, start + index * stride[axis]);
    const edge = range(edgeOf(axis));
    if (sizeOf(shape) <= maxShown || shape[axis] <= 2 * edge.length + 1) {
      return range(shape[axis]).map(item);
    }
    cut = true;
    return [
      ...edge.map(item),
      '...',
      ...edge.map((i) => item(array.shape[axis] - edge.length + i)),
    ];
  };

  const render = (shown: Shown, depth: number): string => {
    if (typeof shown === 'string') return shown === '...' ? shown : shown.padStart(width);
    const items = shown.map((item) => render(item, depth + 1));
    const indent = ' '.repeat(depth + 1);
    if (depth < shape.length - 1) {
      return `[${items.join((depth < shape.length - 2 ? '\n\n' : '\n') + indent)}]`;
    }
    const perLine = Math.max(1, Math.floor((columns - 2 * shape.length) / (width + 1)));
    const gap = (i: number): string => (i === 0 ? '' : i % perLine ? ' ' : `\n${indent}`);
    return `[${items.map((item, i) => gap(i) + item).join('')}]`;
  };
  const body = render(gather(0, 0), 0);
  return `${body}\n${caption}${cut ? ', abridged. Pipe it or use -o for the whole.' : ''}\n`;
}
