import { op } from '../expr/ops/elementwise.js';
import { dot, matmul, nearest, sqdist } from '../expr/ops/products.js';
import { over, sum } from '../expr/ops/reductions.js';
import type { Declarations } from './operation.js';

export const products: Declarations = {
  /**
   * The matrix product, `a @ b`, over the last two axes. The others broadcast. A vector is a row on
   * the left and a column on the right, and an inner length of 0 gives zeros.
   * @method <const O extends AnyOperand>(other: O): Expr<Promoted<D, O>>
   * @example await cx.tensor([[1, 2], [3, 4]]).matmul([1, 10]).read(); // [21, 43]
   */
  matmul: { operands: ['a', 'b'], build: (_, a, b) => matmul(a, b) },
  /**
   * The dot product, as NumPy's `dot`: over the last axis of `a` and the last but one of `b`.
   * - `axis`: Gives `sum(a * b, axis)` instead, for many short dot products.
   * @method <const O extends AnyOperand>(other: O, options?: ReduceOptions): Expr<Promoted<D, O>>
   * @example
   * const v = cx.tensor([[1, 2], [3, 4]]);
   * await v.dot(v, { axis: 1 }).read(); // [5, 25]
   */
  dot: {
    operands: ['a', 'b'],
    options: ['axis', 'keepdims'],
    build(o, a, b) {
      if (o.get('axis') === undefined) return dot(a, b);
      const terms = op('mul', a, b);
      return sum(terms, over('dot', terms, o.get('axis'), o.flag('keepdims')));
    },
  },
  /**
   * The `[n, m]` table of squared distances from `[n, d]` points to `[m, d]` centres. It is never
   * negative.
   * @method <O extends Operand>(centres: O): Expr<FloatWith<D, O>>
   * @example await cx.tensor([[0, 0]]).sqdist([[3, 4], [1, 0]]).toArray(); // [[25, 1]]
   */
  sqdist: {
    operands: ['points', 'centres'],
    build: (_, points, centres) => sqdist(points, centres),
  },
  /**
   * The int32 index of each point's nearest centre, the first on a tie. At most a slice of the table of
   * distances is held at a time. No centres are a `shape` error.
   * @method (centres: Operand): Expr<'int32'>
   * @example await cx.tensor([[0, 0], [4, 4]]).nearest([[3, 4], [1, 0]]).read(); // [1, 0]
   */
  nearest: {
    operands: ['points', 'centres'],
    build: (_, points, centres) => nearest(points, centres),
  },
};
