import { subscript, type Subscript } from '../expr/ops/indexing.js';
import { broadcastTo, flip, reshapeTo, transpose } from '../expr/ops/views.js';
import { checkShape, itemsOf, MAX_UNSTORED } from '../tensor/shape.js';
import type { Declarations } from './operation.js';

export const views: Declarations = {
  /**
   * Selects along the leading axes, as NumPy's `x[...]` does. In a formula, write `x[1:, ::-2]`.
   * - `axes`: For each axis an index, `[start, stop, step]`, `null` for a new axis, or `'...'`. Or
   *   NumPy's text for several, such as `'1:, ::-2'`. An index may be an expression, such as the
   *   round of a loop. The result is then not a view.
   * @method <A extends (Slice | Expr)[]>(...axes: A extends Slice[] ? never : A): Expr<D>
   * @method (...axes: Slice[]): Expr<D>
   * @example
   * const x = cx.tensor([[1, 2, 3], [4, 5, 6]]);
   * await x.slice('1:, ::-2').toArray(); // [[6, 4]]
   * await x.slice([], 0).toArray(); // [1, 4]
   */
  slice: {
    operands: ['x'],
    options: ['axes'],
    positional: 'rest',
    view: true,
    build(o, x) {
      const axes = o.get('axes') ?? [];
      return subscript(x, itemsOf(axes) as Subscript[]);
    },
  },
  /**
   * Permutes the axes. `x.T` reverses them.
   * - `axes`: The old axis for each new one. By default they are reversed.
   * @method (axes?: readonly number[]): Expr<D>
   * @example cx.zeros([480, 640, 3]).transpose([2, 0, 1]).shape; // [3, 480, 640]
   */
  transpose: {
    operands: ['x'],
    options: ['axes'],
    positional: 1,
    view: true,
    build: (o, x) => transpose(x, o.get('axes')),
  },
  /**
   * The same elements in row-major order, in another shape. The result can be assigned to only
   * where strides can express it, as they can for a whole tensor.
   * - `shape`: The new sizes. One may be -1, and is then inferred.
   * @method (shape: readonly (number | null)[]): Expr<D>
   * @example cx.arange(6).reshape([2, -1]).shape; // [2, 3]
   */
  reshape: {
    operands: ['x'],
    options: ['shape'],
    positional: 1,
    view: true,
    build: (o, x) => reshapeTo(x, o.get('shape')),
  },
  /**
   * Reverses the order of the elements.
   * - `axis`: The axis or axes to reverse. By default, all.
   * @method (options?: Pick<ReduceOptions, 'axis'>): Expr<D>
   * @example await cx.tensor([[1, 2], [3, 4]]).flip({ axis: 1 }).toArray(); // [[2, 1], [4, 3]]
   */
  flip: {
    operands: ['x'],
    options: ['axis'],
    view: true,
    build: (o, x) => flip(x, o.get('axis')),
  },
  /**
   * Repeats along new leading axes and along axes of length 1. The result cannot be assigned to.
   * - `shape`: The shape of the result.
   * @method (shape: readonly (number | null)[]): Expr<D>
   * @example await cx.tensor([1, 2]).broadcastTo([2, 2]).toArray(); // [[1, 2], [1, 2]]
   */
  broadcastTo: {
    operands: ['x'],
    options: ['shape'],
    positional: 1,
    build: (o, x) => broadcastTo(x, checkShape(o.operation, o.get('shape'), MAX_UNSTORED)),
  },
};
