// Resamples an image to a new size, an axis at a time.
import type { Expr } from '../../api/expr.js';
import { componentwise } from '../../expr/complex/parts.js';
import { constant, constantArray } from '../../expr/leaves.js';
import type { Node, Operation } from '../../expr/node.js';
import { op } from '../../expr/ops/elementwise.js';
import { gather } from '../../expr/ops/gather.js';
import { alongAxis } from '../../expr/ops/views.js';
import { applied, cast, floatDType } from '../../expr/promotion.js';
import { call, hasUnknownLength, withParameter } from '../../extension/call.js';
import type { AnyDType, DType } from '../../tensor/dtype.js';
import { checkLimits, checkShape, formatShape, range } from '../../tensor/shape.js';
import { shapeError, sizeOf, type Shape } from '../../tensor/shape.js';
import { asOutput, refuseBool, type OutputOption } from './arguments.js';
import { coefficientsOf, marginFor, orderOf, piecesOf, roundedTo } from './splines.js';

/** The options of `resizeImage`. */
export interface ResizeOptions {
  /** The order of the spline, from 0 to 5: 0 is the nearest pixel and 3 is cubic. The default is 1, linear. */
  readonly order?: number;
}

const NAME = 'resizeImage';

const tableOf = (values: number[], dtype: DType): Node =>
  constantArray({ values, shape: [values.length], dtype: 'float64' }, dtype);

/** Positions and weights come from the host, which has float64 for them. */
function resizedAlong(x: Node, axis: number, length: number, order: number): Node {
  const source = order > 1 ? coefficientsOf(NAME, x, [axis], order, 'edge') : x;
  const margin = order > 1 ? marginFor('edge') : 0;
  const [scale, last] = [x.shape[axis] / length, source.shape[axis] - 1];
  const places = range(length).map((i) => (i + 0.5) * scale - (order % 2) / 2 + margin);
  const terms = piecesOf(order).map((piece, tap) => {
    const indices = places.map((at) => Math.floor(at) + tap - (order >> 1));
    const clamped = indices.map((index) => Math.min(Math.max(index, 0), last));
    const picked = gather(source, tableOf(clamped, 'int32'), axis);
    if (order === 0) return picked;
    const weights = places.map((at) =>
      piece.reduceRight((sum, factor) => sum * (at - Math.floor(at)) + factor),
    );
    return op('mul', picked, alongAxis(tableOf(weights, x.dtype), axis, x.shape.length));
  });
  return terms.reduce((sum, term) => op('add', sum, term));
}

function resized(x: Node, sizes: Shape, order: number): Node {
  const { dtype } = x;
  const shape = x.shape.map((length, axis) => sizes[axis] ?? length);
  checkLimits(NAME, shape);
  if (order > 0) refuseBool(NAME, x);
  if (hasUnknownLength(x) || sizeOf(shape) === 0) return constant(0, dtype, shape);
  if (sizeOf(x.shape) === 0)
    throw shapeError(NAME, `${formatShape(x.shape)} is empty, so it has no values to give.`);
  // Lanes lie along the later axes, where a gather is dear, so those go while the array is smallest.
  const changed = range(sizes.length).filter((axis) => shape[axis] !== x.shape[axis]);
  if (changed.length === 0) return x;
  const shrunk = changed.filter((axis) => shape[axis] < x.shape[axis]);
  const grown = changed.filter((axis) => shape[axis] > x.shape[axis]).reverse();
  const result = [...shrunk, ...grown].reduce(
    (node, axis) => resizedAlong(node, axis, shape[axis], order),
    order > 0 ? cast(x, floatDType([x])) : x,
  );
  if (result.dtype === dtype) return result;
  const rounding: Operation = {
    name: `round to ${dtype}`,
    cost: 6,
    lower: (value) => roundedTo(value, dtype),
  };
  return applied(rounding, dtype, [result]);
}

/**
 * Resamples the first axes of `x` to `shape`, and keeps the others, such as an image's channels.
 * The outer edges of the pixels line up, as in `scipy.ndimage.zoom` with `grid_mode` and the mode `'nearest'`.
 * @example await resizeImage(cx.tensor([0, 4]), [4]).read(); // [0, 1, 3, 4]
 */
export function resizeImage<X extends Expr<AnyDType>, O extends AnyDType = X['dtype']>(
  x: X,
  shape: readonly number[],
  options?: ResizeOptions & OutputOption<O>,
): Expr<NoInfer<O>> {
  const given = withParameter(NAME, 'shape', [shape, options], ['order', 'output']);
  const [sizes, order] = [checkShape(NAME, given.required('shape')), orderOf(given, 1)];
  return call(NAME, [x], (node) => {
    if (sizes.length > node.shape.length)
      throw shapeError(
        NAME,
        `${formatShape(sizes)} has more axes than ${formatShape(node.shape)}.`,
      );
    return componentwise([asOutput(given, node)], (part) => resized(part, sizes, order));
  });
}
