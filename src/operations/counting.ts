import { holdsNode, operand } from '../expr/arguments.js';
import { isNode, type Node } from '../expr/node.js';
import { bincount } from '../expr/ops/counting.js';
import { histogram, type Binning } from '../expr/ops/histogram.js';
import { listOf, shapeError } from '../tensor/shape.js';
import type { Declarations, Options } from './operation.js';

/** The bins and range of a histogram, or of one axis of a two-dimensional one. */
function binning(o: Options, axis?: number): Binning {
  const forAxis = (name: string): unknown => {
    const given = o.get(name);
    if (axis !== undefined && isNode(given) && given.shape[0] === 2)
      throw shapeError(o.operation, `${name} must be a list here, with one for each axis.`);
    const value =
      axis !== undefined && Array.isArray(given) && given.length === 2 ? given[axis] : given;
    if (holdsNode(value)) return operand(o.operation, value);
    return ArrayBuffer.isView(value) ? listOf(value) : (value ?? undefined);
  };
  return { bins: forAxis('bins') ?? 10, range: forAxis('range') };
}

const counted = (o: Options, samples: Node[], axes: Binning[]): Node =>
  histogram(o.operation, samples, axes, { weights: o.node('weights'), density: o.flag('density') });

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
   * - `bins`: The number of equal bins, 10 by default, or the edges, as a list or an expression.
   * - `range`: `[low, high]`, which may be expressions. By default that of the data, which must then be finite.
   * - `density`: Gives each bin's share of the total over its width, as floats.
   * - `weights`: Sums these, which have the shape of `x`, instead of counting. The result is a float.
   * @method (options: { bins?: Bins | Expr; range?: readonly (number | Expr)[]; density?: false; weights?: undefined }): Expr<'int32'>
   * @method (options: { bins?: Bins | Expr; range?: readonly (number | Expr)[]; density?: boolean; weights?: Operand } & (Record<'density', true> | Record<'weights', Operand>)): Expr<'float32' | 'float64'>
   * @method (options?: { bins?: Bins | Expr; range?: readonly (number | Expr)[] }): Expr<'int32'>
   * @example await cx.tensor([0.1, 0.2, 1]).histogram({ bins: 2, range: [0, 1] }).read(); // [2, 1]
   */
  histogram: {
    operands: ['x'],
    options: ['bins', 'range', 'density', 'weights'],
    build: (o, x) => counted(o, [x], [binning(o)]),
  },
  /**
   * The int32 counts of pairs, with a row for each bin of `x` and a column for each bin of `y`.
   * - `bins`: As for `histogram`, for both axes, or a pair with one for each.
   * - `range`: `[[x0, x1], [y0, y1]]`. By default that of the data.
   * - `density`: Gives each bin's share of the total over its area, as floats.
   * - `weights`: Sums these, which have the shape of `x`, instead of counting. The result is a float.
   * @method (y: Operand, options: { bins?: Bins | Expr | readonly (Bins | Expr)[]; range?: readonly (readonly (number | Expr)[])[]; density?: false; weights?: undefined }): Expr<'int32'>
   * @method (y: Operand, options: { bins?: Bins | Expr | readonly (Bins | Expr)[]; range?: readonly (readonly (number | Expr)[])[]; density?: boolean; weights?: Operand } & (Record<'density', true> | Record<'weights', Operand>)): Expr<'float32' | 'float64'>
   * @method (y: Operand, options?: { bins?: Bins | Expr | readonly (Bins | Expr)[]; range?: readonly (readonly (number | Expr)[])[] }): Expr<'int32'>
   * @example await cx.tensor([0, 1, 1]).histogram2d([0, 0, 1], { bins: 2 }).toArray(); // [[1, 0], [1, 1]]
   */
  histogram2d: {
    operands: ['x', 'y'],
    options: ['bins', 'range', 'density', 'weights'],
    build: (o, x, y) => counted(o, [x, y], [binning(o, 0), binning(o, 1)]),
  },
};
