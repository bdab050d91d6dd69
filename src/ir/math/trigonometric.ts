import { routine, select, type Value } from '../value.js';
import { halfPi, doubleWordConstant } from './constants.js';
import {
  byPrecision,
  copySign,
  factorial,
  flipSign,
  polynomial,
  series,
  highWord,
  unless,
} from './float.js';
import { byQuadrant } from './range-reduction.js';

/** Minimax coefficients for float32, after the first term of each series. */
const FITTED_SINE = [-0.166666552, 0.00833215844, -0.000195149449];
const FITTED_COSINE = [-0.499998957, 0.0416562743, -0.00135975238];

/** For |r| up to pi/4. */
export function sineAndCosine(r: Value, fitted: boolean): [Value, Value] {
  const square = r.mul(r);
  const tail = (coefficients: number[], first: number): Value =>
    fitted
      ? polynomial(square, coefficients)
      : series(square, byPrecision(r, 5, 8), (n) => (n % 2 ? 1 : -1) / factorial(2 * n + first));
  return [tail(FITTED_SINE, 3).mulAdd(square.mul(r), r), tail(FITTED_COSINE, 2).mulAdd(square, 1)];
}

function sineInQuadrant(quadrant: Value, r: Value): Value {
  const [sine, cosine] = sineAndCosine(r, r.type === 'f32');
  return flipSign(select(quadrant.and(1).eq(0), sine, cosine), quadrant.shl(30));
}

/** Where sin(x), tan(x) and atan(x) round to x. Returning x itself keeps the sign of zero. */
const isTiny = (x: Value): Value => x.abs().lt(byPrecision(x, 2 ** -13, 2 ** -27));

export const sin = routine('sin', (x) => select(isTiny(x), x, byQuadrant(x, sineInQuadrant)));

export const cos = routine('cos', (x) => byQuadrant(x, sineInQuadrant, 1));

export const tan = routine('tan', (x) => {
  const ratio = byQuadrant(x, (quadrant, r) => {
    // The errors of the fitted series would add up to more than 4 ULP.
    const [sine, cosine] = sineAndCosine(r, false);
    const even = quadrant.and(1).eq(0);
    return select(even, sine, cosine.neg()).roughDiv(select(even, cosine, sine));
  });
  return select(isTiny(x), x, ratio);
});

/** quarterTurns * pi/2 + angle, rounded once. */
function addQuarterTurns(quarterTurns: number, angle: Value): Value {
  const [high, low] = doubleWordConstant(halfPi(), angle);
  return angle.add(low.mul(quarterTurns)).rounded().add(high.mul(quarterTurns));
}

/** atan(rise / run), for 0 <= rise <= run. */
function angleOfSlope(rise: Value, run: Value): Value {
  const slope = unless(rise.div(run), [run.eq(0), 0], [rise.eq(Infinity), 1]);
  const steep = slope.gt(0.5);
  const t = select(steep, slope.sub(1).roughDiv(slope.add(1)), slope);
  const square = t.mul(t);
  const tail = series(square, byPrecision(t, 10, 25), (n) => (n % 2 ? 1 : -1) / (2 * n + 3));
  const angle = tail.mulAdd(square.mul(t), t);
  return select(steep, addQuarterTurns(0.5, angle), angle);
}

export const atan2 = routine('atan2', (y, x) => {
  const [rise, run] = [y.abs(), x.abs()];
  const angle = angleOfSlope(rise.min(run), rise.max(run));
  const leftward = highWord(x).lt(0);
  const turned = unless(
    angle,
    [rise.gt(run), addQuarterTurns(1, select(leftward, angle, angle.neg()))],
    [leftward, addQuarterTurns(2, angle.neg())],
  );
  return copySign(turned, y);
});

const sqrtOneMinusSquare = (x: Value): Value =>
  x.like(1).sub(x).rounded().mul(x.add(1).rounded()).sqrt();

export const atan = routine('atan', (x) => atan2(x, x.like(1)));
export const asin = routine('asin', (x) => atan2(x, sqrtOneMinusSquare(x)));
export const acos = routine('acos', (x) => atan2(sqrtOneMinusSquare(x), x));
