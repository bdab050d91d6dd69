// The median filter of scipy.ndimage.
import { isExpr, type Expr } from '../../api/expr.js';
import type { NestedBooleans } from '../../api/result-types.js';
import { constant, constantArray } from '../../expr/leaves.js';
import { isComplex } from '../../expr/lift.js';
import type { Node } from '../../expr/node.js';
import { notReal } from '../../expr/promotion.js';
import { call, withParameter } from '../../extension/call.js';
import type { Options } from '../../operations/operation.js';
import type { DType } from '../../tensor/dtype.js';
import { flattenNested, type NestedNumbers } from '../../tensor/host-data.js';
import { rowMajor } from '../../tensor/layout.js';
import { checkCount, checkLimits, range, shapeError, sizeOf } from '../../tensor/shape.js';
import { asOutput, FILTER_OPTIONS, FilteredAxes } from './arguments.js';
import type { OutputOption, PerAxis, WindowOptions } from './arguments.js';
import { padAxis } from './edges.js';
import { ranked } from './ranks.js';
import { checkWindow } from './separable.js';
import { MOST_TERMS } from './sums.js';

/** The options of `medianFilter`. */
export interface MedianOptions extends WindowOptions {
  /** Which elements of a box count, as nested lists with a level for each axis. `size` is then null. */
  readonly footprint?: NestedNumbers | NestedBooleans;
}

const NAME = 'medianFilter';

/** The sizes of the box, and the row-major positions in it that count. */
function footprintOf(over: FilteredAxes, options: Options): number[][] {
  if (!options.has('footprint')) {
    const sizes = over
      .each('size', options.required('size'))
      .map((each) => checkCount(NAME, 'size', each, 1));
    checkWindow(NAME, sizeOf(sizes), MOST_TERMS);
    return [sizes, range(sizeOf(sizes))];
  }
  if (options.has('size'))
    throw shapeError(NAME, 'it takes a size or a footprint, not both. Give null as the size.');
  if (isExpr(options.get('footprint')))
    throw shapeError(NAME, 'the footprint must be nested lists, not an expression.');
  const { values, shape } = flattenNested(NAME, options.get('footprint'));
  const members = range(values.length).filter((i) => values[i] !== 0);
  checkWindow(NAME, members.length, MOST_TERMS);
  if (shape.length === over.axes.length && members.length > 0) return [[...shape], members];
  throw shapeError(
    NAME,
    `the footprint needs ${over.axes.length} axes, and an element that counts.`,
  );
}

function median(x: Node, options: Options): Node {
  if (isComplex(x)) throw notReal(NAME);
  const over = new FilteredAxes(options, x);
  const [sizes, members] = footprintOf(over, options);
  const [starts, fill] = [over.starts(sizes), constant(over.fill(x.dtype), x.dtype)];
  if (!(sizeOf(x.shape) > 0) || sizeOf(sizes) === 1) return x;
  const padded = over.axes.reduce(
    (node, axis, i) =>
      padAxis(node, axis, [-starts[i], sizes[i] - 1 + starts[i]], over.edges[i], fill),
    x,
  );
  checkLimits(NAME, padded.shape);
  const [inBox, inArray] = [sizes, padded.shape].map((shape) => rowMajor(shape).strides);
  const values = members.map((member) =>
    over.axes.reduce(
      (sum, axis, i) => sum + (Math.floor(member / inBox[i]) % sizes[i]) * inArray[axis],
      0,
    ),
  );
  const offsets = constantArray({ values, shape: [values.length], dtype: 'int32' }, 'int32');
  return ranked(padded, { shape: x.shape, offsets, rank: values.length >> 1 });
}

/**
 * The median of a box around each element, as `scipy.ndimage.median_filter` gives it. Of an even
 * number it is the upper of the middle two. An axis whose `size` is 1 is left alone.
 * @example await medianFilter(cx.tensor([1, 9, 2, 3]), 3).read(); // [1, 2, 3, 3]
 */
export function medianFilter<X extends Expr<DType>, O extends DType = X['dtype']>(
  x: X,
  size: PerAxis<number> | null,
  options?: MedianOptions & OutputOption<O>,
): Expr<NoInfer<O>> {
  const known = [...FILTER_OPTIONS, 'origin', 'footprint'];
  const given = withParameter(NAME, 'size', [size, options], known);
  return call(NAME, [x], (node) => median(asOutput(given, node), given));
}
