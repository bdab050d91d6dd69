import { operands } from '../expr/arguments.js';
import { einsum, tensordot, termsOf } from '../expr/ops/einsum.js';
import { op } from '../expr/ops/elementwise.js';
import { cross } from '../expr/ops/products.js';
import { reduce, sum } from '../expr/ops/reductions.js';
import { flatten, insertAxis, moveAxis } from '../expr/ops/views.js';
import { cast } from '../expr/promotion.js';
import { checkAxis, differ, shapeError } from '../tensor/shape.js';
import type { Declarations } from './operation.js';
import { diagonalOf, diagonalOptions } from './rearranging.js';

export const contractions: Declarations = {
  /**
   * The table of the products of each element of `a` with each of `b`. Both are flattened.
   * @method <const O extends AnyOperand>(other: O): Expr<Promoted<D, O>>
   * @example await cx.tensor([1, 2]).outer([3, 4]).toArray(); // [[3, 4], [6, 8]]
   */
  outer: {
    operands: ['a', 'b'],
    build: (_, a, b) => op('mul', insertAxis(flatten(a), 1), flatten(b)),
  },
  /**
   * The dot products of vectors along an axis. The other axes broadcast, and a complex `a` is
   * conjugated.
   * - `axis`: The axis of the vectors, in each operand. By default the last.
   * @method <const O extends AnyOperand>(other: O, options?: { axis?: number }): Expr<Promoted<D, O>>
   */
  vecdot: {
    operands: ['a', 'b'],
    options: ['axis'],
    build(o, ...pair) {
      const [a, b] = pair.map((x) =>
        moveAxis(x, checkAxis('vecdot', o.get('axis') ?? -1, x.shape), x.shape.length - 1),
      );
      const [m, n] = [a, b].map(({ shape }) => shape.at(-1)!);
      if (differ(m, n)) throw shapeError('vecdot', `the vectors have lengths ${m} and ${n}.`);
      const terms = op('mul', a, b);
      return reduce('sum', [cast(terms, terms.dtype)], { axes: [terms.shape.length - 1] });
    },
  },
  /**
   * The cross products of vectors of 3. The other axes broadcast. A vector of 2 has a third
   * component of 0, and two of those give only that component.
   * - `axisa`: The axis of the vectors in `a`. By default the last.
   * - `axisb`: The same in `b`.
   * - `axisc`: The same in the result.
   * - `axis`: Sets all three.
   * @method <const O extends AnyOperand>(other: O, options?: { axisa?: number; axisb?: number; axisc?: number; axis?: number }): Expr<Promoted<D, O>>
   * @example await cx.tensor([1, 0, 0]).cross([0, 1, 0]).read(); // [0, 0, 1]
   */
  cross: {
    operands: ['a', 'b'],
    options: ['axisa', 'axisb', 'axisc', 'axis'],
    build: (o, a, b) =>
      cross(
        a,
        b,
        ['axisa', 'axisb', 'axisc'].map((name) => o.get('axis') ?? o.get(name) ?? -1),
      ),
  },
  /**
   * The sum of a diagonal.
   * - `offset`: The diagonal: 0, the default, is the main one, and those above it are positive.
   * - `axis1`: The axis of the rows. By default 0.
   * - `axis2`: The axis of the columns. By default 1.
   * @method (offset?: number, options?: { axis1?: number; axis2?: number }): Expr<Wide<D>>
   * @example await cx.tensor([[1, 2], [3, 4]]).trace().item(); // 5
   */
  trace: {
    operands: ['x'],
    options: diagonalOptions,
    positional: 1,
    build: (o, x) => sum(diagonalOf(o, x), { axes: [x.shape.length - 2] }),
  },
  /**
   * Sums products over some axes of each. The result has the other axes of `a`, and then those of
   * `b`.
   * - `axes`: How many of the last axes of `a` meet the first of `b`, by default 2. Or a pair: the
   *   axis or axes of `a`, and those of `b`.
   * @method <const O extends AnyOperand>(other: O, axes?: number | readonly (number | readonly number[])[]): Expr<Promoted<D, O>>
   * @example cx.zeros([5, 4, 3]).tensordot(cx.zeros([4, 2]), [1, 0]).shape; // [5, 3, 2]
   */
  tensordot: {
    operands: ['a', 'b'],
    options: ['axes'],
    positional: 1,
    build: (o, a, b) => tensordot(a, b, o.get('axes') ?? 2),
  },
  /**
   * Sums products over labelled axes, in Einstein's notation. The operands are contracted two at a
   * time, in the cheapest order, and each pair that is a matrix product runs as one.
   * - `subscripts`: A letter for each axis of each operand, and after `->` for each of the result.
   *   `...` stands for axes that broadcast. With no `->`, the result has the letters that occur
   *   once, in alphabetical order.
   * - `arrays`: The operands.
   * - `optimize`: Accepted, and changes nothing.
   * @method <D extends 'float32' | 'float64'>(subscripts: string, ...arrays: Expr<D>[]): Expr<D>
   * @method (subscripts: string, ...arrays: Operand[]): Expr
   * @method (subscripts: string, arrays: readonly Expr[], options?: { optimize?: boolean | string }): Expr
   * @method (subscripts: string, ...arrays: AnyOperand[]): Expr<AnyDType>
   * @example
   * const m = cx.tensor([[1, 2], [3, 4]]);
   * await cx.einsum('ij,jk,k->i', m, m, [1, 0]).read(); // [7, 15]
   */
  einsum: {
    operands: [],
    options: ['subscripts', 'arrays', 'optimize'],
    positional: 1,
    variadic: 'arrays',
    build(o) {
      const given = o.get('arrays') as unknown[];
      const isOneList =
        given.length === 1 && Array.isArray(given[0]) && termsOf(o.get('subscripts'))[0].length > 1;
      return einsum(o.get('subscripts'), operands('einsum', isOneList ? given[0] : given));
    },
  },
};
