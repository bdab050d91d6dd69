import { pick, range, shapeError, sizeOf } from '../../tensor/shape.js';
import { isFloat } from '../../tensor/dtype.js';
import { constant, weakNumbers } from '../leaves.js';
import type { Node, Operation } from '../node.js';
import { applied, cast, floatDType } from '../promotion.js';
import { isNumbers, op, where } from './elementwise.js';
import { checkNotEmpty, count, lengthOver, type Over } from './reductions.js';
import { requiring } from './require.js';
import { selectRanks } from './selection.js';
import { broadcastTo, concat, flatten, narrow, reshape, transpose } from './views.js';

/** What to give where a quantile falls between two elements. */
export type Method = 'linear' | 'lower' | 'higher' | 'nearest' | 'midpoint';

/** A u32 times a fraction of 64 bits, as a whole number (part 0) or what is left of it (part 1). */
const scaling = (part: number): Operation => ({
  name: `scaled rank ${part}`,
  cost: 10,
  lower(factor, high, low) {
    const middle = factor.mul(high);
    // Rounded, so that a product that is meant to be whole is.
    const rest = middle.add(factor.mulHigh(low)).add(2);
    if (!part) return factor.mulHigh(high).add(rest.lt(middle).convert('u32')).bitcast('i32');
    return rest
      .shr(2)
      .bitcast('i32')
      .convert('f32')
      .mul(2 ** -30);
  },
});

/** `count * q` in those two parts, which float32 could not hold. `q` is below `bound`, a power of two. */
function exactProduct(count: Node, q: Node, bound: number): Node[] {
  const high = op('mul', q, 2 ** 32 / bound);
  const factor = op('mul', cast(count, 'uint32'), bound);
  const words = [high, op('mul', op('fract', high), 2 ** 32)].map((word) => cast(word, 'uint32'));
  return (['int32', 'float32'] as const).map((dtype, part) =>
    applied(scaling(part), dtype, [factor, ...words]),
  );
}

const inParts = (position: Node): Node[] => [
  cast(op('floor', position), 'int32'),
  op('fract', position),
];

/** The rank at or below each quantile, and how far past it that is. `q` is out of `whole`. */
function positionOf(q: Node, whole: number, last: Node, isPrecise: boolean): Node[] {
  if (q.weak && last.weak) return inParts(op('mul', op('div', q, whole), last));
  if (isPrecise)
    return inParts(
      op('mul', op('div', q.weak ? q : cast(q, 'float64'), whole), cast(last, 'float64')),
    );
  if (q.weak || whole === 1) return exactProduct(last, op('div', q, whole), 2);
  // A float32 would round q / 100, so the hundreds of `last` and the rest of it are taken apart.
  const [below, fraction] = exactProduct(op('floorDiv', last, whole), q, 128);
  const [more, rest] = inParts(
    op('add', fraction, op('div', op('mul', op('mod', last, whole), q), whole)),
  );
  return [op('add', below, more), rest];
}

function checked(operation: string, given: Node, whole: number): Node {
  if (!isNumbers(given)) {
    const q = flatten(cast(given, floatDType([given])));
    return requiring('quantile', q, op('and', op('ge', q, 0), op('le', q, whole)));
  }
  const stray = given.weak!.find((value) => !(value >= 0 && value <= whole));
  if (stray === undefined) return weakNumbers(given.weak!, [given.weak!.length]);
  throw shapeError(operation, `q must be from 0 to ${whole}, not ${stray}.`);
}

/** From the nearer end, as NumPy does it. An end is given as it is, even beside an infinity. */
function between(low: Node, high: Node, fraction: Node): Node {
  const [t, back] = [fraction, op('sub', 1, fraction)].map((x) => cast(x, low.dtype));
  const gap = op('sub', high, low);
  const near = where(
    op('lt', t, 0.5),
    op('add', low, op('mul', gap, t)),
    op('sub', high, op('mul', gap, back)),
  );
  const weighed = op('add', op('mul', low, back), op('mul', high, t));
  const inside = where(op('and', op('isfinite', gap), op('ne', t, 0.5)), near, weighed);
  return where(op('or', op('eq', t, 0), op('eq', low, high)), low, inside);
}

/** `given` is in percent if the operation's name says so. The result has its axes first. */
export function quantile(
  operation: string,
  x: Node,
  given: Node,
  along: Over,
  method: Method,
): Node {
  const whole = operation.endsWith('percentile') ? 100 : 1;
  const q = checked(operation, given, whole);
  const blends = method === 'linear' || method === 'midpoint';
  const dtype = blends ? floatDType([x]) : x.dtype;
  const kept = range(x.shape.length).filter((axis) => !along.axes.includes(axis));
  const reduced = x.shape.map((n, axis) => (kept.includes(axis) ? n : 1));
  const shape = [...given.shape, ...(along.keepdims ? reduced : pick(x.shape, kept))];
  const [rows, length, wanted] = [sizeOf(reduced), lengthOver(x, along), q.shape[0]];
  if (!isFloat(dtype)) checkNotEmpty(operation, x, along);
  if (!(length * rows * wanted > 0)) return constant(NaN, dtype, shape);

  const table = reshape(transpose(x, [...kept, ...along.axes]), [rows, length]);
  const [skipsNan, keepsNan] = [true, false].map(
    (skips) => isFloat(x.dtype) && operation.startsWith('nan') === skips,
  );
  const last = skipsNan
    ? op('maximum', op('sub', count(op('eq', table, table), { axes: [1], keepdims: true }), 1), 0)
    : weakNumbers([length - 1]);
  const [below, fraction] = positionOf(q, whole, last, floatDType([x, q]) === 'float64');
  const isPast = op('gt', fraction, 0);
  const roundsUp = (): Node =>
    where(op('eq', fraction, 0.5), op('and', below, 1), op('gt', fraction, 0.5));
  const above = op('add', below, method === 'nearest' ? roundsUp() : isPast);
  const isWhole = fraction.weak?.every((value) => value === 0);
  const ranks = method === 'lower' || isWhole ? [below] : blends ? [below, above] : [above];
  const columns = ranks.map((each) => broadcastTo(each, [rows, wanted]));
  // A NaN ranks last, so one more rank tells whether there is any.
  if (keepsNan) columns.push(constant(length - 1, 'int32', [rows, 1]));

  const found = selectRanks(table, concat(columns, 1));
  const [low, high] = ranks.map((_, i) => cast(narrow(found, 1, i * wanted, wanted), dtype));
  let result = high
    ? between(low, high, method === 'linear' ? fraction : where(isPast, 0.5, 0))
    : low;
  if (keepsNan) result = where(op('isnan', narrow(found, 1, found.shape[1] - 1, 1)), NaN, result);
  return reshape(transpose(result), shape);
}
