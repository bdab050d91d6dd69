import { check } from '../../ir/faults.js';
import type { MonoidName } from '../../ir/monoid.js';
import { select, type Value } from '../../ir/value.js';
import { isFloat, rangeOf, type DType } from '../../tensor/dtype.js';
import { checkAxes, checkAxis, formatShape, pick, shapeError, sizeOf } from '../../tensor/shape.js';
import { constant } from '../leaves.js';
import { makeNode, type Node, type Operation } from '../node.js';
import { applied, cast, floatDType, widened } from '../promotion.js';
import { op, where } from './elementwise.js';
import { flatten, view } from './views.js';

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

const lengthOver = (x: Node, { axes }: Over): number => sizeOf(pick(x.shape, axes));

/** One field of the monoid's total over `state`. */
export function reduce(monoid: MonoidName, state: Node[], along: Over, part = 0): Node {
  const { axes, keepdims } = along;
  const shape = state[0].shape.flatMap((n, axis) =>
    axes.includes(axis) ? (keepdims ? [1] : []) : [n],
  );
  const dtype = state[part]?.dtype ?? 'int32';
  if (lengthOver(state[0], along) === 0) return constant(Number(monoid === 'prod'), dtype, shape);
  return makeNode({ kind: 'reduce', monoid, axes, part, shape, dtype }, state);
}

const wide = (x: Node): Node => cast(x, widened(x.dtype));

/** The exact total of integers, as the low and high words of 64 bits. */
function wideSum(x: Node, along: Over): Node[] {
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

const totalAsFloat: Operation = {
  name: 'total as float32',
  cost: 4,
  lower(low, high) {
    // With a signed low word, a small negative total does not cancel.
    const carried = high.add(low.shr(31).bitcast('i32'));
    return carried
      .convert('f32')
      .mul(2 ** 32)
      .add(low.bitcast('i32').convert('f32'));
  },
};

export function sum(x: Node, along: Over): Node {
  const safe = x.dtype === 'bool' || rangeOf(x.dtype).max * lengthOver(x, along) < 2 ** 30;
  if (isFloat(x.dtype) || safe) return reduce('sum', [wide(x)], along);
  const dtype = widened(x.dtype);
  return applied(narrowTotal(dtype), dtype, wideSum(wide(x), along));
}

export const prod = (x: Node, along: Over): Node => reduce('prod', [wide(x)], along);
export const count = (x: Node, along: Over): Node => sum(cast(x, 'bool'), along);
export const any = (x: Node, along: Over): Node => op('gt', count(x, along), 0);
export const all = (x: Node, along: Over): Node => op('eq', count(op('eq', x, 0), along), 0);

export const replaceNan = (x: Node, by: number): Node =>
  isFloat(x.dtype) ? where(op('isnan', x), by, x) : x;

/** How many values a mean is over. */
function population(x: Node, along: Over, skipsNan: boolean): Node {
  const dtype = floatDType([x]);
  if (along.rows) return cast(op('mul', along.rows, lengthOver(x, along) / x.shape[0]), dtype);
  if (!skipsNan || !isFloat(x.dtype)) return constant(lengthOver(x, along), dtype);
  return cast(count(op('eq', x, x), along), dtype);
}

export function mean(x: Node, along: Over, skipsNan = false): Node {
  const total = isFloat(x.dtype)
    ? sum(skipsNan ? replaceNan(x, 0) : x, along)
    : applied(totalAsFloat, 'float32', wideSum(wide(x), along));
  return op('div', total, population(x, along, skipsNan));
}

const integerDistance: Operation = {
  name: 'distance',
  cost: 4,
  lower(a, b) {
    const gap = (high: Value, low: Value): Value => high.sub(low).bitcast('u32').convert('f32');
    return select(a.lt(b), gap(b, a).neg(), gap(a, b));
  },
};

/** Integers minus the first of their group, since float32 would lose their differences far from zero. */
function centredIntegers(x: Node, { axes }: Over): Node {
  const shape = x.shape.map((n, axis) => (axes.includes(axis) ? 1 : n));
  const maps = shape.map((_, axis) => ({ start: 0, step: 1, axis }));
  return applied(integerDistance, 'float32', [x, view(x, shape, maps)]);
}

/** Two passes. The second also sums the deviations, which corrects for the mean's rounding. */
export function variance(given: Node, along: Over, ddof: number, skipsNan = false): Node {
  const x = isFloat(given.dtype) ? given : centredIntegers(wide(given), along);
  let deviation = op('sub', x, mean(x, { ...along, keepdims: true }, skipsNan));
  if (skipsNan) deviation = where(op('isnan', x), 0, deviation);
  const state = [op('mul', deviation, deviation), deviation];
  const [squares, drift] = [0, 1].map((part) => reduce('sum', state, along, part));
  const n = population(x, along, skipsNan);
  const spread = op('sub', squares, op('mul', op('div', drift, n), drift));
  const freedom = op('sub', n, ddof);
  const result = op('div', op('maximum', spread, 0), op('maximum', freedom, 0));
  return skipsNan ? where(op('gt', freedom, 0), result, NaN) : result;
}

export function norm(x: Node, along: Over): Node {
  const float = cast(x, floatDType([x]));
  return op('sqrt', sum(op('mul', float, float), along));
}

const indexUnlessNan: Operation = {
  name: 'index unless NaN',
  cost: 1,
  checks: true,
  lower: (index, value) => check('allNan', index, value.eq(value), index, index),
};

/** min, max, argmin, argmax and their nan forms, told apart by name. */
export function extremum(name: string, x: Node, along: Over): Node {
  if (lengthOver(x, along) === 0) {
    throw shapeError(name, `${formatShape(x.shape)} has no element to choose from.`);
  }
  const skipsNan = name.startsWith('nan') && isFloat(x.dtype);
  const monoid = `${skipsNan ? 'nan' : ''}${name.slice(-3)}` as MonoidName;
  const [value, index] = [0, 1].map((part) => reduce(monoid, [wide(x)], along, part));
  if (!name.includes('arg')) return cast(value, x.dtype);
  return skipsNan ? applied(indexUnlessNan, 'int32', [index, value]) : index;
}

export function scan(monoid: MonoidName, state: Node[], axis: number, exclusive = false): Node {
  const [{ shape, dtype }] = state;
  return makeNode({ kind: 'scan', monoid, axis, exclusive, shape, dtype }, state);
}

export function cumulative(monoid: MonoidName, x: Node, axis: unknown, exclusive = false): Node {
  if (axis === undefined || axis === null) return cumulative(monoid, flatten(x), 0, exclusive);
  const running = scan(monoid, [wide(x)], checkAxis(`cum${monoid}`, axis, x.shape), exclusive);
  return monoid === 'sum' ? running : cast(running, x.dtype);
}
