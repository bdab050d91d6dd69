import { check } from '../../ir/faults.js';
import type { MonoidName } from '../../ir/monoid.js';
import { isFloat, rangeOf, type DType } from '../../tensor/dtype.js';
import {
  checkAxes,
  checkAxis,
  checkLimits,
  formatShape,
  MAX_ELEMENTS,
  pick,
  shapeError,
  sizeOf,
} from '../../tensor/shape.js';
import { constant } from '../leaves.js';
import { makeNode, type Node, type Operation } from '../node.js';
import { applied, cast, widened } from '../promotion.js';
import { op, where } from './elementwise.js';
import { flatten } from './views.js';

/** The reduced axes, in ascending order, and whether they stay as axes of length 1. */
export interface Over {
  readonly axes: readonly number[];
  readonly keepdims?: boolean;
  /** For a mean over a first axis that is padded with zeros: its true length. */
  readonly rows?: Node;
}

export function over(operation: string, x: Node, axis: unknown, keepdims = false): Over {
  return { axes: checkAxes(operation, axis, x.shape).sort((a, b) => a - b), keepdims };
}

export const lengthOver = (x: Node, { axes }: Over): number => sizeOf(pick(x.shape, axes));

/** One field of the monoid's total over `state`. */
export function reduce(monoid: MonoidName, state: Node[], along: Over, part = 0): Node {
  const { axes, keepdims } = along;
  const whole = state[0].shape;
  const shape = keepdims
    ? whole.map((n, axis) => (axes.includes(axis) ? 1 : n))
    : whole.filter((_, axis) => !axes.includes(axis));
  const dtype = state[part]?.dtype ?? 'int32';
  const length = lengthOver(state[0], along);
  if (length === 0) return constant(Number(monoid.endsWith('prod') && part === 0), dtype, shape);
  if (length > MAX_ELEMENTS) return reduce(monoid, alongSomeAxes(monoid, state, axes), along, part);
  return makeNode({ kind: 'reduce', monoid, axes, part, shape, dtype }, state);
}

/** A position in a segment is an int32, so of a longer one the axes that fit are reduced first. */
function alongSomeAxes(monoid: MonoidName, state: Node[], axes: readonly number[]): Node[] {
  const [{ shape }] = state;
  const taken: number[] = [];
  for (const axis of axes.toSorted((a, b) => shape[b] - shape[a] || b - a))
    if (sizeOf(pick(shape, [...taken, axis])) <= MAX_ELEMENTS) taken.push(axis);
  const first = { axes: axes.filter((axis) => taken.includes(axis)), keepdims: true };
  return state.map((_, part) => reduce(monoid, state, first, part));
}

export const wide = (x: Node): Node => cast(x, widened(x.dtype));

/** The exact total of integers, as the low and high words of 64 bits. */
export function wideSum(x: Node, along: Over): Node[] {
  const high = x.dtype === 'uint32' ? constant(0, 'int32', x.shape) : op('shr', x, 31);
  const state = [cast(x, 'uint32'), high];
  return [0, 1].map((part) => reduce('wideSum', state, along, part));
}

const narrowTotal = (dtype: DType): Operation => ({
  name: `total as ${dtype}`,
  cost: 2,
  checks: true,
  lower(low, high) {
    const total = dtype === 'uint32' ? low : low.bitcast('i32');
    return check('sum', total, high.eq(dtype === 'uint32' ? 0 : total.shr(31)), high, high);
  },
});

export function sum(x: Node, along: Over): Node {
  const length = lengthOver(x, along);
  const safe =
    x.dtype === 'bool' ? !(length > MAX_ELEMENTS) : rangeOf(x.dtype).max * length < 2 ** 30;
  if (isFloat(x.dtype) || safe) return reduce('sum', [wide(x)], along);
  const dtype = widened(x.dtype);
  return applied(narrowTotal(dtype), dtype, wideSum(wide(x), along));
}

export const prod = (x: Node, along: Over): Node => reduce('prod', [wide(x)], along);
export const count = (x: Node, along: Over): Node => sum(cast(x, 'bool'), along);

/** Not zero if any element is not. A count could overflow. */
const someOf = (x: Node, along: Over): Node =>
  lengthOver(x, along) > MAX_ELEMENTS
    ? reduce('max', [wide(cast(x, 'bool'))], along)
    : count(x, along);

export const any = (x: Node, along: Over): Node => op('gt', someOf(x, along), 0);
export const all = (x: Node, along: Over): Node => op('eq', someOf(op('eq', x, 0), along), 0);

export const replaceNan = (x: Node, by: number): Node =>
  isFloat(x.dtype) ? where(op('isnan', x), by, x) : x;

const indexUnlessNan: Operation = {
  name: 'index unless NaN',
  cost: 1,
  checks: true,
  lower: (index, value) => check('allNan', index, value.eq(value), index, index),
};

export function checkNotEmpty(operation: string, x: Node, along: Over): void {
  if (lengthOver(x, along) === 0)
    throw shapeError(operation, `${formatShape(x.shape)} has no element to choose from.`);
}

/** min, max, argmin, argmax and their nan forms, told apart by name. */
export function extremum(name: string, x: Node, along: Over): Node {
  checkNotEmpty(name, x, along);
  const skipsNan = name.startsWith('nan') && isFloat(x.dtype);
  const monoid = `${skipsNan ? 'nan' : ''}${name.slice(-3)}` as MonoidName;
  const [value, index] = [0, 1].map((part) => reduce(monoid, [wide(x)], along, part));
  if (!name.includes('arg')) return cast(value, x.dtype);
  checkLimits(name, pick(x.shape, along.axes));
  return skipsNan ? applied(indexUnlessNan, 'int32', [index, value]) : index;
}

export function scan(monoid: MonoidName, state: Node[], axis: number, exclusive = false): Node {
  const [{ shape, dtype }] = state;
  return makeNode({ kind: 'scan', monoid, axis, exclusive, shape, dtype }, state);
}

export function cumulative(monoid: MonoidName, x: Node, axis: unknown, exclusive = false): Node {
  if (axis === undefined || axis === null) return cumulative(monoid, flatten(x), 0, exclusive);
  const running = scan(monoid, [wide(x)], checkAxis(`cum${monoid}`, axis, x.shape), exclusive);
  return monoid === 'sum' || monoid === 'prod' ? running : cast(running, x.dtype);
}
