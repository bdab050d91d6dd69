import { bincount, histogram, type Binning } from '../expr/ops/counting.js';
import type { Declarations, Options } from './operation.js';

/** The bins and range of a histogram, or of one axis of a two-dimensional one. */
function binning(o: Options, axis?: number): Binning {
  const plain = (value: unknown): unknown =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : (value ?? undefined);
  const forAxis = (value: unknown): unknown =>
    plain(axis !== undefined && Array.isArray(value) && value.length === 2 ? value[axis] : value);
  return { bins: forAxis(o.get('bins')) ?? 10, range: forAxis(o.get('range')) };
}

export const counting: Declarations = {
  /**
   * How often each integer occurs, as int32. A value below 0, or from `length` up, is an `index`
   * error.
   * - `weights`: Sums these, which have the array's shape, instead of counting. The result is a float.
   * - `length`: The number of bins. By default the largest value plus 1, which is read back.
   * @method (options?: { length?: number }): Expr<'int32'>
   * @method <O extends Operand>(options: { weights: O; length?: number }): Expr<Float<DTypeOf<O>>>
   * @example await cx.tensor(Int32Array.of(2, 0, 2)).bincount({ length: 4 }).read(); // [1, 0, 2, 0]
   */
  bincount: {
    operands: ['x'],
    options: ['weights', 'length'],
    build: (o, x) => bincount(x, o.node('weights'), o.optionalCount('length')),
  },
  /**
   * The int32 counts of a histogram, with NumPy's edges: each bin holds its left edge, and the last its
   * right edge too. NaN and values outside the range are not counted.
   * - `bins`: The number of equal bins, 10 by default, or a list of edges.
   * - `range`: `[low, high]`. By default that of the data, which must then be finite.
   * @method (options?: { bins?: Bins; range?: readonly number[] }): Expr<'int32'>
   * @example await cx.tensor([0.1, 0.2, 1]).histogram({ bins: 2, range: [0, 1] }).read(); // [2, 1]
   */
  histogram: {
    operands: ['x'],
    options: ['bins', 'range'],
    build: (o, x) => histogram('histogram', [x], [binning(o)]),
  },
  /**
   * The int32 counts of pairs, with a row for each bin of `x` and a column for each bin of `y`.
   * - `bins`: As for `histogram`, for both axes, or a pair with one for each.
   * - `range`: `[[x0, x1], [y0, y1]]`. By default that of the data.
   * @method (y: Operand, options?: { bins?: Bins | readonly Bins[]; range?: readonly (readonly number[])[] }): Expr<'int32'>
   * @example await cx.tensor([0, 1, 1]).histogram2d([0, 0, 1], { bins: 2 }).toArray(); // [[1, 0], [1, 1]]
   */
  histogram2d: {
    operands: ['x', 'y'],
    options: ['bins', 'range'],
    build: (o, x, y) => histogram('histogram2d', [x, y], [binning(o, 0), binning(o, 1)]),
  },
};
