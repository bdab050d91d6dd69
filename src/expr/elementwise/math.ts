import * as exponential from '../../ir/math/exponential.js';
import * as trigonometric from '../../ir/math/trigonometric.js';
import { binary, unary, type Row } from './row.js';

export const math = {
  /**
   * The square root. A negative value gives NaN.
   * @method (): Expr<Float<D>>
   */
  sqrt: unary('float', (x) => x.sqrt(), Math.sqrt, 4),
  /**
   * `sqrt(x * x + y * y)`, with no overflow or underflow on the way.
   * @method <O extends Operand>(other: O): Expr<FloatWith<D, O>>
   */
  hypot: binary('float', exponential.hypot, Math.hypot, 25),
  /**
   * The exponential, e to the power of each element.
   * @method (): Expr<Float<D>>
   */
  exp: unary('float', exponential.exp, Math.exp, 25),
  /**
   * `exp(x) - 1`, accurate near zero.
   * @method (): Expr<Float<D>>
   */
  expm1: unary('float', exponential.expm1, Math.expm1, 30),
  /**
   * The hyperbolic tangent.
   * @method (): Expr<Float<D>>
   */
  tanh: unary('float', exponential.tanh, Math.tanh, 35),
  /**
   * The natural logarithm. Zero gives -Infinity, and a negative value NaN.
   * @method (): Expr<Float<D>>
   */
  log: unary('float', exponential.log, Math.log, 35),
  /**
   * The logarithm to base 2.
   * @method (): Expr<Float<D>>
   */
  log2: unary('float', exponential.log2, Math.log2, 35),
  /**
   * The logarithm to base 10.
   * @method (): Expr<Float<D>>
   */
  log10: unary('float', exponential.log10, Math.log10, 120),
  /**
   * `log(1 + x)`, accurate near zero.
   * @method (): Expr<Float<D>>
   */
  log1p: unary('float', exponential.log1p, Math.log1p, 40),
  /**
   * The sine of an angle in radians.
   * @method (): Expr<Float<D>>
   */
  sin: unary('float', trigonometric.sin, Math.sin, 40, 300),
  /**
   * The cosine of an angle in radians.
   * @method (): Expr<Float<D>>
   */
  cos: unary('float', trigonometric.cos, Math.cos, 40, 300),
  /**
   * The tangent of an angle in radians.
   * @method (): Expr<Float<D>>
   */
  tan: unary('float', trigonometric.tan, Math.tan, 45, 300),
  /**
   * The inverse sine, from -pi/2 to pi/2. Outside [-1, 1] it is NaN.
   * @method (): Expr<Float<D>>
   */
  asin: unary('float', trigonometric.asin, Math.asin, 70),
  /**
   * The inverse cosine, from 0 to pi. Outside [-1, 1] it is NaN.
   * @method (): Expr<Float<D>>
   */
  acos: unary('float', trigonometric.acos, Math.acos, 70),
  /**
   * The inverse tangent, from -pi/2 to pi/2.
   * @method (): Expr<Float<D>>
   */
  atan: unary('float', trigonometric.atan, Math.atan, 60),
  /**
   * The angle of a point, from -pi to pi. The vertical coordinate comes first, as in
   * `Math.atan2`. In a formula, give both by position.
   * @method <O extends Operand>(x: O): Expr<FloatWith<D, O>>
   * @example
   * const [y, x] = [cx.tensor(1), cx.tensor(-1)];
   * await y.atan2(x).mul(180 / Math.PI).round().item(); // 135
   */
  atan2: binary('float', trigonometric.atan2, Math.atan2, 60),
} satisfies Record<string, Row>;
