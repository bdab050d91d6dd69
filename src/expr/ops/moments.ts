// Means, variances and norms. Their sums can leave the range of a float where the result does not,
// so each also keeps sums that are scaled by a power of two, in the same pass over memory. Such a
// scaling is exact. Every scaled value is fenced, or a shader compiler could move the factor.
import { byPrecision, formatOf, highWord, isFinite, powerOfTwo } from '../../ir/math/float.js';
import { select, unlikely, type Value } from '../../ir/value.js';
import { isFloat } from '../../tensor/dtype.js';
import { MAX_ELEMENTS, MAX_UNSTORED } from '../../tensor/shape.js';
import { constant, pin } from '../leaves.js';
import type { Node, Operation } from '../node.js';
import { applied, cast, floatDType } from '../promotion.js';
import { op, where } from './elementwise.js';
import { count, lengthOver, reduce, replaceNan, wide, wideSum, type Over } from './reductions.js';
import { reshape, view } from './views.js';

/** An operation whose result has the dtype of its first operand. */
const onFloats =
  (name: string, cost: number, lower: Operation['lower'], codeSize?: number) =>
  (...inputs: Node[]): Node =>
    applied({ name, cost, codeSize, lower }, inputs[0].dtype, inputs);

const times = (x: Value, factor: Value | number): Value => x.rounded().mul(factor).rounded();

/** The sum of each of `terms`, from one pass. */
const sums = (terms: Node[], along: Over): Node[] =>
  terms.map((_, part) => reduce('sum', terms, along, part));

/** More than the elements of any array. */
export const HEADROOM = 2 * MAX_UNSTORED;
/** Adding this and taking it away drops what would shrink to a subnormal, at which a CPU is slow. */
const NEGLIGIBLE = 2 ** -60;

export const shrunk = onFloats('shrunk', 0, (x) =>
  times(x.add(NEGLIGIBLE).rounded().sub(NEGLIGIBLE), 1 / HEADROOM),
);

const magnitudeOf = onFloats('magnitude', 0, (x) => x.abs());

const average = onFloats(
  'average',
  4,
  (total, shrunkTotal, n) =>
    unlikely(isFinite(total).not(), times(shrunkTotal.div(n), HEADROOM), total.div(n)),
  16,
);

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

/** How many values a mean is over. */
function population(x: Node, along: Over, skipsNan: boolean): Node {
  const dtype = floatDType([x]);
  if (along.rows) return cast(op('mul', along.rows, lengthOver(x, along) / x.shape[0]), dtype);
  if (!skipsNan || !isFloat(x.dtype)) return constant(lengthOver(x, along), dtype);
  const isNumber = op('eq', x, x);
  if (lengthOver(x, along) <= MAX_ELEMENTS) return cast(count(isNumber, along), dtype);
  return reduce('sum', [cast(isNumber, dtype)], along);
}

/** The mean, and the sum of the magnitudes, which is computed only if something reads it. */
function firstMoments(given: Node, along: Over, skipsNan: boolean): Node[] {
  const x = wide(skipsNan ? replaceNan(given, 0) : given);
  const [total, shrunkTotal, magnitude] = sums([x, shrunk(x), magnitudeOf(x)], along);
  return [average(total, shrunkTotal, population(given, along, skipsNan)), magnitude];
}

export function mean(x: Node, along: Over, skipsNan = false): Node {
  if (isFloat(x.dtype)) return firstMoments(x, along, skipsNan)[0];
  const total = applied(totalAsFloat, 'float32', wideSum(wide(x), along));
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

/**
 * The exponent of the unit in which magnitudes sum to about 2^30. The largest of them is then at
 * least 1/2, so a deviation that is not zero has a square that is far from either limit.
 */
function unitExponent(magnitude: Value): Value {
  const { topMantissa, bias } = formatOf(magnitude.type);
  const field = highWord(magnitude.abs()).shr(topMantissa);
  return field.sub(bias + 30).max(1 - bias);
}

const scaleFor = onFloats('scale', 1, (magnitude) =>
  powerOfTwo(unitExponent(magnitude).neg(), magnitude.type),
);

const deviationInUnits = onFloats('deviation in units', 3, (x, centre, scale) =>
  times(x, scale).sub(times(centre, scale)),
);

/** Down columns this long, a column's mean and scale are worth a step of their own. */
const LONG_COLUMN = 64;

const timesUnit = onFloats('times unit', 1, (x, magnitude) =>
  times(x, powerOfTwo(unitExponent(magnitude), x.type)),
);

/**
 * The variance, or with `root` its square root. The first pass finds the mean and a unit. The
 * second also sums the deviations, which corrects for the mean's rounding.
 */
export function spread(
  given: Node,
  along: Over,
  { ddof, skipsNan, root }: { ddof: number; skipsNan: boolean; root: boolean },
): Node {
  const x = isFloat(given.dtype) ? wide(given) : centredIntegers(wide(given), along);
  const [centre, magnitude] = firstMoments(x, { ...along, keepdims: true }, skipsNan);
  const inColumns = !along.axes.includes(x.shape.length - 1) && lengthOver(x, along) >= LONG_COLUMN;
  const settings = [centre, scaleFor(magnitude)];
  let deviation = deviationInUnits(x, ...(inColumns ? settings.map(pin) : settings));
  if (skipsNan) deviation = where(op('isnan', x), 0, deviation);
  const [squares, drift] = sums([op('mul', deviation, deviation), deviation], along);
  const n = population(x, along, skipsNan);
  const corrected = op('sub', squares, op('mul', op('div', drift, n), drift));
  const freedom = op('sub', n, ddof);
  let variance = op('div', op('maximum', corrected, 0), op('maximum', freedom, 0));
  if (skipsNan) variance = where(op('gt', freedom, 0), variance, NaN);
  const size = reshape(magnitude, variance.shape);
  return timesUnit(root ? op('sqrt', variance) : timesUnit(variance, size), size);
}

/** It brings the square of any float into range, from one side or from the other. */
const shiftFor = (x: Value): number => byPrecision(x, 2 ** 90, 2 ** 600);
/** Beside a sum that overflows, squares of this are nothing. Shifted down, they are still normal. */
const floorFor = (x: Value): number => byPrecision(x, 2 ** 30, 2 ** 200);

const square = (x: Value): Value => x.mul(x);
const largeSquare = onFloats('large square', 1, (x) =>
  square(times(x.abs().atLeast(floorFor(x)), 1 / shiftFor(x))),
);
const smallSquare = onFloats('small square', 1, (x) => square(times(x, shiftFor(x))));

const rootOfSquares = onFloats(
  'root of squares',
  4,
  (plain, large, small) => {
    const shift = shiftFor(plain);
    const isSmall = plain.abs().lt(floorFor(plain) ** -2);
    const root = select(isSmall, small, large).sqrt();
    const rescaled = times(root, select(isSmall, plain.like(1 / shift), shift));
    return unlikely(isSmall.or(isFinite(plain).not()), rescaled, plain.sqrt());
  },
  16,
);

/** Three sums of squares, as in Blue's algorithm. The plain one is used wherever it is in range. */
export function norm(given: Node, along: Over): Node {
  const x = cast(given, floatDType([given]));
  const squares = op('mul', x, x);
  if (!isFloat(given.dtype)) return op('sqrt', reduce('sum', [squares], along));
  return rootOfSquares(...sums([squares, largeSquare(x), smallSquare(x)], along));
}
