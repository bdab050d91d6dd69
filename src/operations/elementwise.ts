// The elementwise operations that take options, or are built from others.
import { castTo } from '../expr/complex/parts.js';
import { rows, type RowName } from '../expr/elementwise/index.js';
import type { Node } from '../expr/node.js';
import { clip, isclose, op, where } from '../expr/ops/elementwise.js';
import { anyDTypes } from '../tensor/dtype.js';
import type { Declaration, Declarations, Options } from './operation.js';

export const fromRows: Declarations = Object.fromEntries(
  Object.entries(rows).map(([name, { arity }]): [string, Declaration] => [
    name,
    { operands: ['x', 'y'].slice(0, arity), build: (_, ...args) => op(name as RowName, ...args) },
  ]),
);

/** `int32(x)` and the like, which are formulas' short forms of `astype`. */
export const casts: Declarations = Object.fromEntries(
  anyDTypes.map((dtype): [string, Declaration] => [
    dtype,
    { operands: ['x'], build: (_, x) => castTo(dtype, x, dtype) },
  ]),
);

export const toleranceOptions = ['rtol', 'atol', 'equalNan'];
export const toleranceOf = (o: Options): [rtol: number, atol: number, equalNan: boolean] => [
  o.number('rtol', 1e-5),
  o.number('atol', 1e-8),
  o.flag('equalNan'),
];
export const closeWithin = (o: Options, x: Node, y: Node): Node => isclose(x, y, ...toleranceOf(o));

export const elementwise: Declarations = {
  /**
   * The first value where the condition is not zero, and the second elsewhere. The condition is
   * the receiver.
   * @method <E extends ComplexDType, O extends AnyOperand>(whenTrue: Expr<E>, whenFalse: O): Expr<ComplexOf<E, DTypeOf<O>>>
   * @method <O extends Operand, E extends ComplexDType>(whenTrue: O, whenFalse: Expr<E>): Expr<ComplexOf<E, DTypeOf<O>>>
   * @method <const A extends Operand, const B extends Operand>(whenTrue: A, whenFalse: B): Expr<Either<A, B>>
   * @example
   * const x = cx.tensor([3, -1, 4]);
   * await x.gt(0).where(x, 0).read(); // [3, 0, 4]
   */
  where: {
    operands: ['condition', 'x', 'y'],
    build: (_, condition, x, y) => where(condition, x, y),
  },
  /**
   * Limits each element to a range.
   * - `min`: The lower bound, or `null` for none.
   * - `max`: The upper bound. By default there is none.
   * @method <const A extends Operand | null, const B extends Operand | null = null>(min: A, max?: B): Expr<Promoted<D, [A, B] extends (NestedNumbers | null)[] ? [A, B] : A | B>>
   * @example await cx.tensor([-1, 5, 9]).clip(null, 6).read(); // [-1, 5, 6]
   */
  clip: {
    operands: ['x'],
    options: ['min', 'max'],
    positional: 2,
    build: (o, x) => clip(x, o.node('min'), o.node('max')),
  },
  /**
   * Whether `abs(x - y) <= atol + rtol * abs(y)`, for each pair. Equal infinities are close.
   * @method (other: AnyOperand, options?: Tolerance): Expr<'bool'>
   * @example await cx.tensor([1, 2]).isclose(1.05, { atol: 0.1 }).read(); // [1, 0]
   */
  isclose: { operands: ['x', 'y'], options: toleranceOptions, build: closeWithin },
  /**
   * Casts to another dtype. Float to integer truncates and saturates, and NaN gives 0. Integer to
   * integer wraps. A complex array casts only to a complex dtype, or to bool. A formula can also call the dtype, as in `uint8(x)`.
   * - `dtype`: The dtype of the result.
   * @method <E extends AnyDType>(dtype: E): Expr<E>
   * @method <E extends DType>(dtype: E): Expr<E>
   * @example await cx.tensor([-1, 2.9, 300]).astype('uint8').read(); // [0, 2, 255]
   */
  astype: {
    operands: ['x'],
    options: ['dtype'],
    positional: 1,
    build: (o, x) => castTo('astype', x, o.dtype()),
  },
};
