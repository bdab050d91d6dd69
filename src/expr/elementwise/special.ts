import { exp2 } from '../../ir/math/exponential.js';
import { copySign, highWord } from '../../ir/math/float.js';
import * as lowered from '../../ir/math/special.js';
import { isFloatType, literal } from '../../ir/value.js';
import { binary, unary, type Row } from './row.js';

const hasSignBit = (x: number): boolean => x < 0 || Object.is(x, -0);

/** By a series whose terms all have one sign, so nothing cancels. */
function erf(x: number): number {
  if (!(Math.abs(x) < 6)) return Math.sign(x);
  let [sum, term] = [x, x];
  for (let n = 1; Math.abs(term) > Math.abs(sum) * 2 ** -56; n++)
    sum += term *= (2 * x * x) / (2 * n + 1);
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

const logAddExp = (a: number, b: number): number =>
  Math.max(a, b) + Math.log1p(a === b ? 1 : Math.exp(-Math.abs(a - b)));

// prettier-ignore
export const special = {
  /**
   * The hyperbolic sine.
   * @method (): Expr<Float<D>>
   */
  sinh: unary('float', lowered.sinh, Math.sinh, 45),
  /**
   * The hyperbolic cosine.
   * @method (): Expr<Float<D>>
   */
  cosh: unary('float', lowered.cosh, Math.cosh, 35),
  /**
   * The inverse hyperbolic sine.
   * @method (): Expr<Float<D>>
   */
  asinh: unary('float', lowered.asinh, Math.asinh, 60),
  /**
   * The inverse hyperbolic cosine. Below 1 it is NaN.
   * @method (): Expr<Float<D>>
   */
  acosh: unary('float', lowered.acosh, Math.acosh, 55),
  /**
   * The inverse hyperbolic tangent. Outside [-1, 1] it is NaN.
   * @method (): Expr<Float<D>>
   */
  atanh: unary('float', lowered.atanh, Math.atanh, 50),
  /**
   * The cube root, which has the sign of its operand.
   * @method (): Expr<Float<D>>
   * @example await cx.tensor([27, -8]).cbrt().read(); // [3, -2]
   */
  cbrt: unary('float', lowered.cbrt, Math.cbrt, 75),
  /**
   * Two to the power of each element.
   * @method (): Expr<Float<D>>
   */
  exp2: unary('float', exp2, (x) => 2 ** x, 25),
  /**
   * `log(exp(x) + exp(y))`, with no overflow or underflow on the way.
   * @method <O extends Operand>(other: O): Expr<FloatWith<D, O>>
   */
  logaddexp: binary('float', lowered.logAddExp, logAddExp, 70),
  /**
   * The error function, as in `scipy.special`.
   * @method (): Expr<Float<D>>
   */
  erf: unary('float', lowered.erf, erf, 60),
  /**
   * `x * x`. Integers wrap.
   * @method (): Expr<Wide<D>>
   */
  square: unary('arithmetic', (x) => x.mul(x), (x) => x * x),
  /**
   * `1 / x`, which is always a float.
   * @method (): Expr<Float<D>>
   */
  reciprocal: unary('float', (x) => x.like(1).div(x), (x) => 1 / x, 4),
  /**
   * The same values, `+x`.
   * @method (): Expr<D>
   */
  positive: unary('same', (x) => x, (x) => x, 0),
  /**
   * `x - floor(x)`, as in WGSL.
   * @method (): Expr<Float<D>>
   * @example await cx.tensor([1.25, -1.25]).fract().read(); // [0.25, 0.75]
   */
  fract: unary('float', (x) => x.sub(x.apply('floor')), (x) => x - Math.floor(x), 2),
  /**
   * An angle in radians, as degrees.
   * @method (): Expr<Float<D>>
   */
  degrees: unary('float', (x) => x.mul(180 / Math.PI), (x) => x * (180 / Math.PI)),
  /**
   * An angle in degrees, as radians.
   * @method (): Expr<Float<D>>
   */
  radians: unary('float', (x) => x.mul(Math.PI / 180), (x) => x * (Math.PI / 180)),
  /**
   * The magnitude of `x` with the sign of `y`.
   * @method <O extends Operand>(other: O): Expr<FloatWith<D, O>>
   */
  copysign: binary('float', copySign, (a, b) => (hasSignBit(a) === hasSignBit(b) ? a : -a), 3),
  /**
   * The next float after `x` in the direction of `y`.
   * @method <O extends Operand>(other: O): Expr<FloatWith<D, O>>
   */
  nextafter: binary('float', lowered.nextAfter, undefined, 16),
  /**
   * Whether the sign bit is set, as it is for -0.
   * @method (): Expr<'bool'>
   */
  signbit: unary('test', (x) => (x.type === 'bool' ? literal(0, 'bool') : (isFloatType(x.type) ? highWord(x) : x).lt(0)), hasSignBit),
  /**
   * Whether each element is infinite.
   * @method (): Expr<'bool'>
   */
  isinf: unary('test', (x) => (isFloatType(x.type) ? x.abs().eq(Infinity) : literal(0, 'bool')), (x) => Math.abs(x) === Infinity),
} satisfies Record<string, Row>;
