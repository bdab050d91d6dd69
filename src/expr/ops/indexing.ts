// NumPy's subscripts: slices, mixed with arrays of indices or a mask.
import { checkLimits, differ, formatShape, range, shapeError, sizeOf } from '../../tensor/shape.js';
import { lift } from '../lift.js';
import { isNode, type Node } from '../node.js';
import { compact, nonzero } from './compaction.js';
import { op } from './elementwise.js';
import { refuseFalseMask } from './false-mask.js';
import { gather, inRange } from './gather.js';
import { fillEllipsis, slice, splitText, type Slice } from './slice.js';
import { reshape, transpose } from './views.js';

export type Subscript = Slice | Node;

const isMask = (item: Subscript): boolean => isNode(item) && item.dtype === 'bool';
const axesUsedBy = (item: Subscript): number =>
  item === null || item === '...' ? 0 : isMask(item) ? (item as Node).shape.length : 1;

/** Indexes the `arrays.length` axes that start at `at`, together. */
function gatherTogether(x: Node, at: number, arrays: readonly Node[]): Node {
  const lengths = x.shape.slice(at, at + arrays.length);
  const flat = arrays
    .map((array, i) => inRange('take', array, lengths[i], 'raise'))
    .reduce((outer, inner, i) => op('add', op('mul', outer, lengths[i] || 0), inner));
  const merged = [...x.shape.slice(0, at), sizeOf(lengths), ...x.shape.slice(at + arrays.length)];
  return gather(reshape(x, merged), flat, at);
}

function positionsOf(mask: Node, length: number): Node {
  if (mask.shape.length !== 1 || differ(mask.shape[0], length)) {
    const given = formatShape(mask.shape);
    throw shapeError('index', `a mask in this place must be [${length}], not ${given}.`);
  }
  return nonzero(mask);
}

export function subscript(x: Node, written: readonly Subscript[]): Node {
  if (!written.some((item) => typeof item === 'string' || isNode(item)))
    return slice(x, written as Slice[]);
  const given = written.flatMap((item): Subscript[] => (isNode(item) ? [item] : splitText(item)));
  const used = given.reduce<number>((sum, item) => sum + axesUsedBy(item), 0);
  const items = fillEllipsis(x, given, used);
  const whole = (item: Subscript): Slice[] =>
    isNode(item) ? range(axesUsedBy(item)).map(() => []) : [item];
  const sliced = slice(x, items.flatMap(whole));
  const kept = items.filter((item) => typeof item !== 'number');
  const axes = range(kept.length).filter((axis) => isNode(kept[axis]));
  if (axes.length === 0) return sliced;
  for (const axis of axes) refuseFalseMask(x, kept[axis] as Node, sliced.shape.slice(axis));
  if (kept.some(isMask)) checkLimits('index', sliced.shape);
  if (axes.length === 1 && isMask(kept[0])) return compact(sliced, kept[0] as Node);

  // As in NumPy, indices that a slice keeps apart put their axes first.
  const picks = range(items.length).filter((i) => isNode(items[i]) || typeof items[i] === 'number');
  const adjacent = picks.at(-1)! - picks[0] === picks.length - 1;
  const others = range(sliced.shape.length).filter((axis) => !axes.includes(axis));
  const arrays = axes.map((axis) => {
    const array = kept[axis] as Node;
    return isMask(array) ? positionsOf(array, sliced.shape[axis]) : array;
  });
  const source = adjacent ? sliced : transpose(sliced, [...axes, ...others]);
  return lift([source, ...arrays], ([from, ...indices]) =>
    gatherTogether(from, adjacent ? axes[0] : 0, indices),
  );
}
