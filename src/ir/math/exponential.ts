// exp, log, pow and related functions. Each reduces its argument exactly, then sums a series.
import { unlikely, routine, select, type Value } from '../value.js';
import { ln2, log10e, splitConstant, twoThirds, doubleWordConstant } from './constants.js';
import {
  byPrecision,
  copySign,
  twoProduct,
  twoSum,
  factorial,
  formatOf,
  fromExponent,
  isFinite,
  nearestBits,
  nearestInteger,
  polynomial,
  powerOfTwo,
  series,
  highWord,
  unless,
  doubleWordProduct,
  withTopWord,
  type DoubleWord,
} from './float.js';

/** ln 2 in two parts, the first so short that any exponent times it is exact. */
const ln2Parts = (x: Value): number[] => splitConstant(ln2(), byPrecision(x, [15, 24], [41, 53]));

/** x = k ln 2 + high + low, with the residual no larger than ln 2 / 2. */
function reduceByLn2(x: Value, nearest = nearestInteger): { k: Value; high: Value; low: Value } {
  const [whole, k] = nearest(x.mul(Math.LOG2E));
  const [first, second] = ln2Parts(x);
  return { k, high: whole.mulAdd(-first, x).rounded(), low: whole.mul(-second) };
}

/** exp(r) - 1 - r. */
function expTail(r: Value): Value {
  return r.mul(r).mul(series(r, byPrecision(r, 6, 12), (n) => 1 / factorial(n + 2)));
}

/** Past these, exp is 0 or infinite. */
const clampExponent = (x: Value): Value =>
  x.atLeast(byPrecision(x, -105, -747)).atMost(byPrecision(x, 90, 711));

/** Two steps, so that results next to overflow and among the subnormals come out right. */
function scale(x: Value, k: Value): Value {
  const half = k.shr(1);
  return x
    .mul(powerOfTwo(half, x.type))
    .rounded()
    .mul(powerOfTwo(k.sub(half), x.type));
}

/** (exp(r) - 1 - r) / r^2, as a minimax polynomial for float32: 1.4 ULP. */
const FITTED_EXP = [0.499992996, 0.166672453, 0.0418837517, 0.00830098893];

function reducedExp(r: Value): Value {
  if (r.type === 'f64') return r.add(expTail(r)).add(1);
  return r.mul(r).mulAdd(polynomial(r, FITTED_EXP), r).add(1);
}

export const exp = routine('exp', (x) => {
  const far = reduceByLn2(clampExponent(x));
  const near = reduceByLn2(x, (y) => nearestBits(y, formatOf(x.type).bias));
  return unlikely(
    x.abs().gt(byPrecision(x, 87, 708)),
    scale(reducedExp(far.high.add(far.low)), far.k),
    reducedExp(near.high.add(near.low)).mul(fromExponent(near.k, x.type)),
  );
});

/** exp(x) / 2, which is finite a little past where exp is. */
export function halfExp(x: Value): Value {
  const { k, high, low } = reduceByLn2(clampExponent(x));
  return scale(reducedExp(high.add(low)), k.sub(1));
}

export const exp2 = routine('exp2', (x) => {
  const clamped = x.atLeast(byPrecision(x, -152, -1077)).atMost(byPrecision(x, 129, 1025));
  const [whole, k] = nearestInteger(clamped);
  return scale(reducedExp(clamped.sub(whole).rounded().mul(Math.LN2)), k);
});

/** For x up to 45. */
function expm1OfModerate(x: Value): Value {
  const { k, high, low } = reduceByLn2(x.atLeast(-60));
  const r = high.add(low);
  const power = powerOfTwo(k, x.type);
  return power.mul(r.add(expTail(r))).add(power.sub(1).rounded());
}

export const expm1 = routine('expm1', (x) =>
  unlikely(x.gt(45), exp(x), select(x.eq(0), x, expm1OfModerate(x))),
);

export const tanh = routine('tanh', (x) => {
  const expm1Of2x = expm1OfModerate(x.abs().atMost(20).mul(2));
  return copySign(
    select(x.abs().gt(byPrecision(x, 9.1, 19.1)), 1, expm1Of2x.roughDiv(expm1Of2x.add(2))),
    x,
  );
});

/** x = 2^exponent * (1 + fraction), with 1 + fraction between sqrt(1/2) and sqrt(2). */
function decompose(x: Value): { exponent: Value; fraction: Value } {
  const { bias, topMantissa } = formatOf(x.type);
  const subnormal = x.lt(2 ** (1 - bias));
  // A GPU may flush a subnormal in a product, but its bits are a whole number of 2^-149.
  const scaled = x.type === 'f32' ? highWord(x).convert('f32') : x.mul(2 ** 54);
  const normal = select(subnormal, scaled, x);
  const rootHalf = Math.floor((bias - 2 + Math.SQRT2) * 2 ** topMantissa);
  const offset = highWord(normal).sub(rootHalf);
  const exponent = offset.shr(topMantissa);
  const mantissa = withTopWord(normal, offset.and(2 ** topMantissa - 1).add(rootHalf));
  return {
    exponent: select(subnormal, exponent.sub(byPrecision(x, 149, 54)), exponent).convert(x.type),
    fraction: mantissa.sub(1).rounded(),
  };
}

/** log(1 + f) = 2 atanh(s), with s = f / (2 + f). */
function logNearOne(f: Value): Value {
  const s = f.roughDiv(f.add(2));
  const square = s.mul(s);
  const tail = square.mul(series(square, byPrecision(f, 4, 10), (n) => 2 / (2 * n + 3)));
  return f.sub(s.mul(f.sub(tail)));
}

function withLogSpecialCases(x: Value, usual: Value): Value {
  const edge = unless(x, [x.eq(0), -Infinity], [x.lt(0), NaN]);
  return unlikely(x.gt(0).and(x.lt(Infinity)).not(), edge, usual);
}

function naturalLog(exponent: Value, fraction: Value): Value {
  const [first, second] = ln2Parts(fraction);
  return exponent.mulAdd(first, exponent.mulAdd(second, logNearOne(fraction)));
}

export const log = routine('log', (x) => {
  const { exponent, fraction } = decompose(x);
  return withLogSpecialCases(x, naturalLog(exponent, fraction));
});

export const log2 = routine('log2', (x) => {
  const { exponent, fraction } = decompose(x);
  return withLogSpecialCases(x, logNearOne(fraction).mulAdd(Math.LOG2E, exponent));
});

export const log1p = routine('log1p', (x) => {
  const sum = x.add(1).rounded();
  const { exponent, fraction } = decompose(sum);
  const usual = naturalLog(exponent, select(exponent.eq(0), x, fraction));
  return select(x.abs().lt(byPrecision(x, 2 ** -25, 2 ** -54)), x, withLogSpecialCases(sum, usual));
});

/** log(x) with about 12 guard bits, which pow needs for a large exponent. */
function doubleWordLog(x: Value): DoubleWord {
  const { exponent, fraction } = decompose(x);
  const [divisor, divisorLow] = twoSum(x.like(2), fraction);
  const high = fraction.roughDiv(divisor).rounded();
  const [product, error] = twoProduct(high, divisor);
  const low = fraction
    .sub(product)
    .rounded()
    .sub(error)
    .sub(high.mul(divisorLow))
    .roughDiv(divisor);
  const s: DoubleWord = [high, low];
  const square = doubleWordProduct(s, s);
  const cube = doubleWordProduct(square, s);
  const [cubic, cubicLow] = doubleWordProduct(cube, doubleWordConstant(twoThirds(), x));
  const rest = series(square[0], byPrecision(x, 5, 11), (n) => 2 / (2 * n + 5));

  const [first, second] = ln2Parts(x);
  const [leading, leadingLow] = twoSum(exponent.mul(first), high.mul(2));
  const [sum, sumLow] = twoSum(leading, cubic);
  const small = [leadingLow, sumLow, cubicLow, low.mul(2), exponent.mul(second)];
  return twoSum(
    sum,
    small.reduce((total, term) => total.add(term)).add(cube[0].mul(square[0]).mul(rest)),
  );
}

// The guard bits make the result exact for powers of ten.
export const log10 = routine('log10', (x) => {
  const [high, low] = doubleWordProduct(doubleWordLog(x), doubleWordConstant(log10e(), x));
  return withLogSpecialCases(x, high.add(low));
});

/** The error is under half an ULP before the last rounding, so a representable power is exact. */
function doubleWordExp([x, xLow]: DoubleWord): Value {
  const clamped = clampExponent(x);
  const { k, high, low } = reduceByLn2(clamped);
  const [r, rLow] = twoSum(high, low.add(select(clamped.eq(x), xLow, 0)));
  const [sum, sumLow] = twoSum(x.like(1), r);
  return scale(sum.add(rLow.mulAdd(sum, sumLow).add(expTail(r)).rounded()), k);
}

export const pow = routine('pow', (x, y) => {
  const base = x.abs();
  const [logHigh, logLow] = doubleWordLog(base);
  const [product, error] = twoProduct(withLogSpecialCases(base, logHigh), y);
  const magnitude = select(base.eq(1), 1, doubleWordExp([product, logLow.mulAdd(y, error)]));
  const isWhole = (value: Value): Value => value.apply('trunc').eq(value);
  const odd = isWhole(y).and(isWhole(y.mul(0.5)).not());
  return unless(
    magnitude,
    [y.eq(0).or(x.eq(1)), 1],
    [x.lt(0).and(isFinite(x)).and(isWhole(y).not()), NaN],
    [odd, copySign(magnitude, x)],
  );
});

export const hypot = routine('hypot', (x, y) => {
  const larger = x.abs().atLeast(y.abs());
  const [limit, shift] = byPrecision(x, [2 ** 50, 2 ** 90], [2 ** 400, 2 ** 600]);
  const factor = (whenLarge: number): Value =>
    unless(x.like(1), [larger.gt(limit), whenLarge], [larger.lt(1 / limit), 1 / whenLarge]);
  const [a, b] = [x, y].map((side) => side.mul(factor(1 / shift)).rounded());
  const length = a.mul(a).add(b.mul(b)).sqrt().mul(factor(shift));
  return select(x.abs().eq(Infinity).or(y.abs().eq(Infinity)), Infinity, length);
});
