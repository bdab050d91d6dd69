import { LaneworkError } from '../../errors.js';
import { formatShape, shapeError } from '../../tensor/shape.js';
import { isNode, type AxisMap, type Node } from '../node.js';
import { view } from './views.js';

/** A start, a stop or a step. `null` and `undefined` mean the default. */
export type Bound = number | null | undefined;

/** An index, a new axis (`null`), `[start, stop, step]`, or NumPy's text for any of them. */
export type Slice = number | null | string | readonly Bound[];

/** Turns NumPy's text into the other forms, which it leaves alone. */
export function splitText(given: Slice): Slice[] {
  if (typeof given !== 'string') return [given];
  return given.split(',').map((untrimmed) => {
    const item = untrimmed.trim();
    if (item === '...') return item;
    if (item === 'None') return null;
    const bounds = item.split(':').map((bound) => bound.trim());
    if (item === '' || bounds.length > 3 || !bounds.every((bound) => /^([-+]?\d+)?$/.test(bound))) {
      throw shapeError('slice', `cannot read '${item}'. Write an index or start:stop:step.`);
    }
    const [start, stop, step] = bounds.map((bound) => (bound === '' ? null : Number(bound)));
    return bounds.length === 1 ? start : [start, stop, step];
  });
}

function checkWhole(value: unknown): number {
  if (Number.isInteger(value)) return value as number;
  const given = isNode(value) ? 'a bound that is an expression' : String(value);
  throw shapeError('slice', `${given} is not a whole number.`);
}

function place(bound: Bound, length: number, step: number, isStart: boolean): number {
  const low = step > 0 ? 0 : -1;
  if (bound === null || bound === undefined) return step > 0 === isStart ? low : low + length;
  return Math.min(Math.max(checkWhole(bound) < 0 ? bound + length : bound, low), low + length);
}

function resolveRange(
  bounds: readonly Bound[],
  length: number,
): Record<'start' | 'count' | 'step', number> {
  if (bounds.length > 3) {
    const message = `a range is [start, stop, step], not ${bounds.length} numbers.`;
    throw shapeError('slice', `${message} To pick elements by index, use take.`);
  }
  const step = checkWhole(bounds[2] ?? 1);
  if (step === 0) throw shapeError('slice', 'the step cannot be 0.');
  const start = place(bounds[0], length, step, true);
  const stop = place(bounds[1], length, step, false);
  const count = Math.max(0, Math.ceil((stop - start) / step));
  return count <= 1 ? { start: Math.max(start, 0), count, step: 1 } : { start, count, step };
}

/** Puts whole-axis slices in place of `...`, or at the end, until `used` axes become all. */
export function fillEllipsis<T>(x: Node, items: readonly T[], used: number): (T | [])[] {
  const at = items.indexOf('...' as T);
  if (at >= 0 && at !== items.lastIndexOf('...' as T))
    throw shapeError('slice', `only one '...' is allowed.`);
  if (used > x.shape.length) {
    throw shapeError('slice', `${used} indices are too many for ${formatShape(x.shape)}.`);
  }
  const filled: (T | [])[] = at < 0 ? items.slice() : items.slice(0, at);
  for (let axis = used; axis < x.shape.length; axis++) filled.push([]);
  return at < 0 ? filled : filled.concat(items.slice(at + 1));
}

export function slice(x: Node, items: readonly Slice[]): Node {
  let [used, picks] = [0, 0];
  for (const item of items) {
    if (item !== null && item !== '...') used++;
    if (typeof item === 'number') picks++;
  }
  const filled =
    used === x.shape.length && !items.includes('...') ? items : fillEllipsis(x, items, used);
  // Made at their full lengths, since an array that grows takes room for 17.
  const shape = new Array<number>(filled.length - picks);
  const axes = new Array<AxisMap>(x.shape.length);
  let [own, from] = [0, 0];
  for (const item of filled) {
    const length = x.shape[from];
    if (item === null) {
      shape[own++] = 1;
    } else if (Array.isArray(item)) {
      const { start, count, step } = resolveRange(item, length);
      axes[from++] = { start, step, axis: own };
      shape[own++] = count;
    } else {
      const index = checkWhole(item);
      if (index >= length || index < -length) {
        const where = `axis ${from} of ${formatShape(x.shape)}`;
        throw new LaneworkError('index', `slice: index ${index} is out of range for ${where}.`);
      }
      axes[from++] = { start: index < 0 ? index + length : index, step: 0, axis: undefined };
    }
  }
  return view(x, shape, axes);
}
