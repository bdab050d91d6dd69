import { floorDiv, mod } from '../../ir/math/division.js';
import { pow } from '../../ir/math/exponential.js';
import { unless } from '../../ir/math/float.js';
import { integerPow } from '../../ir/math/integer.js';
import { isFloatType, type Op, type Value } from '../../ir/value.js';
import { binary, unary, type Row } from './row.js';

const rounding = (op: Op) => (x: Value) => (isFloatType(x.type) ? x.apply(op) : x);
const roundToEven = (x: number): number =>
  Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
const flooredRemainder = (a: number, b: number): number =>
  a % b !== 0 && a < 0 !== b < 0 ? (a % b) + b : a % b;

// prettier-ignore
export const arithmetic = {
  /**
   * The sum, `x + y`. Integers wrap.
   * @method <const O extends AnyOperand>(other: O): Expr<Promoted<D, O>>
   */
  add: binary('arithmetic', (a, b) => a.add(b), (a, b) => a + b),
  /**
   * The difference, `x - y`. Integers wrap.
   * @method <const O extends AnyOperand>(other: O): Expr<Promoted<D, O>>
   */
  sub: binary('arithmetic', (a, b) => a.sub(b), (a, b) => a - b),
  /**
   * The elementwise product, `x * y`. Integers wrap.
   * @method <const O extends AnyOperand>(other: O): Expr<Promoted<D, O>>
   */
  mul: binary('arithmetic', (a, b) => a.mul(b), (a, b) => a * b),
  /**
   * The quotient, `x / y`, which is always a float.
   * @method <O extends AnyOperand>(other: O): Expr<FloatWith<D, O>>
   */
  div: binary('float', (a, b) => a.div(b), (a, b) => a / b, 4),
  /**
   * The quotient rounded down, `x // y`. An integer over zero gives 0.
   * @method <const O extends Operand>(other: O): Expr<Promoted<D, O>>
   * @example await cx.tensor([7, -7]).floorDiv(2).read(); // [3, -4]
   */
  floorDiv: binary('arithmetic', floorDiv, (a, b) => Math.round((a - flooredRemainder(a, b)) / b), 30),
  /**
   * The remainder, `x % y`, which has the divisor's sign. An integer modulo zero gives 0.
   * @method <const O extends Operand>(other: O): Expr<Promoted<D, O>>
   * @example await cx.tensor([7, -7]).mod(3).read(); // [1, 2]
   */
  mod: binary('arithmetic', mod, flooredRemainder, 30),
  /**
   * The power, `x ** y`. Integers wrap, and with them a negative constant exponent is a `dtype` error.
   * @method <const O extends AnyOperand>(exponent: O): Expr<Promoted<D, O>>
   */
  pow: binary('arithmetic', (a, b) => (isFloatType(a.type) ? pow : integerPow)(a, b), Math.pow, 150),
  /**
   * The negation, `-x`.
   * @method (): Expr<Wide<D>>
   */
  neg: unary('arithmetic', (x) => x.neg(), (x) => -x),
  /**
   * The absolute value.
   * @method <E extends ComplexDType>(this: Expr<E>): Expr<RealOf<E>>
   * @method (): Expr<Wide<D>>
   */
  abs: unary('arithmetic', (x) => (x.type === 'u32' ? x : x.abs()), Math.abs),
  /**
   * The sign, as -1, 0 or 1. NaN stays NaN.
   * @method (): Expr<Wide<D>>
   */
  sign: unary('arithmetic', (x) => unless(x, [x.gt(0), 1], [x.eq(0), 0], [x.lt(0), -1]), Math.sign, 4),
  /**
   * The lesser of each pair, or NaN if either is. To reduce an array, use `min`.
   * @method <const O extends Operand>(other: O): Expr<Promoted<D, O>>
   */
  minimum: binary('same', (a, b) => (a.type === 'bool' ? a.and(b) : a.min(b)), Math.min),
  /**
   * The greater of each pair, or NaN if either is. To reduce an array, use `max`.
   * @method <const O extends Operand>(other: O): Expr<Promoted<D, O>>
   */
  maximum: binary('same', (a, b) => (a.type === 'bool' ? a.or(b) : a.max(b)), Math.max),
  /**
   * Rounds down, and keeps the dtype.
   * @method (): Expr<D>
   */
  floor: unary('same', rounding('floor'), Math.floor),
  /**
   * Rounds up, and keeps the dtype.
   * @method (): Expr<D>
   */
  ceil: unary('same', rounding('ceil'), Math.ceil),
  /**
   * Rounds towards zero, and keeps the dtype.
   * @method (): Expr<D>
   */
  trunc: unary('same', rounding('trunc'), Math.trunc),
  /**
   * Rounds to the nearest whole number, and halves to the even one.
   * @method (): Expr<D>
   * @example await cx.tensor([1.5, 2.5, 2.6]).round().read(); // [2, 2, 3]
   */
  round: unary('same', rounding('nearest'), roundToEven),
} satisfies Record<string, Row>;
