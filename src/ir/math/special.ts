// The hyperbolic functions, and others that are a few steps from exp and log.
import { routine, select, Value } from '../value.js';
import { exp, exp2, halfExp, log1p, log2 } from './exponential.js';
import {
  byPrecision,
  copySign,
  factorial,
  highWord,
  isFinite,
  lowWord,
  polynomial,
  series,
  unless,
} from './float.js';

/** exp(|x|) / 2 and exp(-|x|) / 2. The second is no smaller than it takes to vanish beside the first. */
function halves(x: Value): Value[] {
  const rising = halfExp(x.abs());
  return [rising, x.like(0.25).roughDiv(rising.atMost(2 ** 60))];
}

export const cosh = routine('cosh', (x) => {
  const [rising, falling] = halves(x);
  return rising.add(falling);
});

export const sinh = routine('sinh', (x) => {
  const [rising, falling] = halves(x);
  const [size, square] = [x.abs(), x.mul(x)];
  const tail = series(square, byPrecision(x, 5, 9), (n) => 1 / factorial(2 * n + 3));
  return copySign(select(size.lt(1), size.mul(square).mulAdd(tail, size), rising.sub(falling)), x);
});

/** log1p(`moderate`), or log(2x) where `x` is so large that 1 is nothing beside it. */
function logOrDoubled(x: Value, moderate: Value): Value {
  const isLarge = x.gt(byPrecision(x, 2 ** 25, 2 ** 54));
  return log1p(select(isLarge, x, moderate)).add(select(isLarge, x.like(Math.LN2), 0));
}

export const asinh = routine('asinh', (x) => {
  const [size, square] = [x.abs(), x.mul(x)];
  return copySign(logOrDoubled(size, size.add(square.roughDiv(square.add(1).sqrt().add(1)))), x);
});

export const acosh = routine('acosh', (x) => {
  const above = x.sub(1).rounded();
  return select(x.ge(1), logOrDoubled(x, above.add(above.mul(x.add(1)).sqrt())), NaN);
});

export const atanh = routine('atanh', (x) => {
  const size = x.abs();
  return copySign(log1p(size.add(size).div(x.like(1).sub(size).rounded())).mul(0.5), x);
});

/** One step of Newton's method makes the root of a cube exact. */
export const cbrt = routine('cbrt', (x) => {
  const size = x.abs();
  const guess = exp2(log2(size).mul(1 / 3)).rounded();
  const excess = guess.sub(size.div(guess.mul(guess).rounded())).rounded();
  return select(isFinite(x).and(x.ne(0)), copySign(excess.mulAdd(-1 / 3, guess), x), x);
});

export const logAddExp = routine('logaddexp', (x, y) => {
  const gap = select(x.eq(y), 0, x.sub(y).abs());
  return x.max(y).add(log1p(exp(gap.neg())));
});

/** erfc(x) exp(x^2) from 1 up, in powers of (x - 1) / (x + 2), by least squares on the error of erf. */
const SCALED_ERFC = {
  single: [0.427583576, -0.819636, 0.569705328, -0.180017388, -0.0262181977, 0.0304182704],
  double: [
    0.427583576155807, -0.8196360443516953, 0.569708007995417, -0.18007610106821273,
    -0.025632378317588286, 0.02756098599700627, 0.006425314342829524, -0.004428342407037558,
    -0.002546073443394259, 0.0002626737293705638, 0.0006792131144472404, 0.0003934641813511107,
    -0.00022943021315778665, -7.239860367791356e-5,
  ],
};

export const erf = routine('erf', (x) => {
  // Past this it rounds to 1.
  const size = x.abs().atMost(byPrecision(x, 4, 6));
  const square = size.mul(size);
  // Taylor's series, less the x that is added last.
  const term = (n: number): number =>
    ((-1) ** n * 2) / (Math.sqrt(Math.PI) * factorial(n) * (2 * n + 1)) - Number(n === 0);
  const near = size.mulAdd(series(square, byPrecision(x, 11, 19), term), size);
  const coefficients = byPrecision(x, SCALED_ERFC.single, SCALED_ERFC.double);
  const tail = exp(square.neg()).mul(polynomial(size.sub(1).roughDiv(size.add(2)), coefficients));
  return copySign(select(size.lt(1), near, x.like(1).sub(tail)), x);
});

/** A float's neighbours are one more and one less in its bits. */
export function nextAfter(x: Value, towards: Value): Value {
  const start = select(x.eq(0), copySign(x, towards), x);
  const grows = x.lt(towards).xor(highWord(start).lt(0));
  const step = select(grows, highWord(x).like(1), -1);
  const low = lowWord(start).add(step);
  const carries = select(grows, low, lowWord(start)).eq(0);
  const next =
    x.type === 'f32'
      ? low.bitcast('f32')
      : new Value('fromWords', 'f64', [highWord(start).add(select(carries, step, 0)), low]);
  return unless(next, [x.eq(towards), towards], [x.isNan().or(towards.isNan()), NaN]);
}
