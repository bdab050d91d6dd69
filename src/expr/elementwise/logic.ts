import { isFinite } from '../../ir/math/float.js';
import { shiftLeft, shiftRight } from '../../ir/math/integer.js';
import { isFloatType, literal, select, type Value } from '../../ir/value.js';
import { binary, unary, type Row } from './row.js';

const onBits =
  (combine: (a: bigint, b: bigint) => bigint) =>
  (a: number, b: number): number =>
    Number(combine(BigInt(a), BigInt(b)));

/** Compares int32 with uint32 exactly: a negative int32 is the lesser. */
const comparison =
  (compare: (a: Value, b: Value) => Value, ifLess: number, ifGreater: number) =>
  (a: Value, b: Value): Value => {
    if (a.type === b.type) return compare(a, b);
    const [signed, outcome] = a.type === 'i32' ? [a, ifLess] : [b, ifGreater];
    return select(signed.lt(0), outcome, compare(a.bitcast('u32'), b.bitcast('u32')));
  };

// prettier-ignore
export const logic = {
  /**
   * Whether each element is less than the other, `x < y`.
   * @method (other: Operand): Expr<'bool'>
   */
  lt: binary('compare', comparison((a, b) => a.lt(b), 1, 0), (a, b) => a < b),
  /**
   * Whether each element is less than or equal to the other, `x <= y`.
   * @method (other: Operand): Expr<'bool'>
   */
  le: binary('compare', comparison((a, b) => a.le(b), 1, 0), (a, b) => a <= b),
  /**
   * Whether each element is greater than the other, `x > y`.
   * @method (other: Operand): Expr<'bool'>
   */
  gt: binary('compare', comparison((a, b) => a.gt(b), 0, 1), (a, b) => a > b),
  /**
   * Whether each element is greater than or equal to the other, `x >= y`.
   * @method (other: Operand): Expr<'bool'>
   */
  ge: binary('compare', comparison((a, b) => a.ge(b), 0, 1), (a, b) => a >= b),
  /**
   * Whether each element equals the other, `x == y`. NaN equals nothing.
   * @method (other: AnyOperand): Expr<'bool'>
   */
  eq: binary('compare', comparison((a, b) => a.eq(b), 0, 0), (a, b) => a === b),
  /**
   * Whether each element differs from the other, `x != y`. NaN differs from everything.
   * @method (other: AnyOperand): Expr<'bool'>
   */
  ne: binary('compare', comparison((a, b) => a.ne(b), 1, 1), (a, b) => a !== b),
  /**
   * Whether each element is NaN.
   * @method (): Expr<'bool'>
   */
  isnan: unary('test', (x) => (isFloatType(x.type) ? x.isNan() : literal(0, 'bool')), Number.isNaN),
  /**
   * Whether each element is neither infinite nor NaN.
   * @method (): Expr<'bool'>
   */
  isfinite: unary('test', (x) => (isFloatType(x.type) ? isFinite(x) : literal(1, 'bool')), Number.isFinite),
  /**
   * And, `x & y`: logical on bool, and bitwise on integers.
   * @method <O extends Operand>(other: O): Expr<Logical<D, O>>
   */
  and: binary('bitwise', (a, b) => a.and(b), onBits((a, b) => a & b)),
  /**
   * Or, `x | y`: logical on bool, and bitwise on integers.
   * @method <O extends Operand>(other: O): Expr<Logical<D, O>>
   */
  or: binary('bitwise', (a, b) => a.or(b), onBits((a, b) => a | b)),
  /**
   * Exclusive or, `x ^ y`: logical on bool, and bitwise on integers.
   * @method <O extends Operand>(other: O): Expr<Logical<D, O>>
   */
  xor: binary('bitwise', (a, b) => a.xor(b), onBits((a, b) => a ^ b)),
  /**
   * Not, `~x`: logical on bool, and bitwise on integers.
   * @method (): Expr<D>
   */
  not: unary('bitwise', (x) => x.not(), (x) => -x - 1),
  /**
   * Shifts integers left, `x << y`. A count that is negative, or 32 or more, gives 0.
   * @method (count: Operand): Expr
   */
  shl: binary('shift', shiftLeft, (a, b) => (b < 0 ? 0 : a * 2 ** b)),
  /**
   * Shifts integers right, `x >> y`, and keeps the sign of a signed dtype.
   * @method (count: Operand): Expr
   */
  shr: binary('shift', shiftRight, (a, b) => Math.floor(a / 2 ** (b < 0 || b > 64 ? 64 : b))),
} satisfies Record<string, Row>;
