// Overlapping windows of an array. They are index arithmetic inside whatever reads them.
import type { Expr } from '../api/expr.js';
import { componentwise } from '../expr/complex/parts.js';
import { constant, inputOf } from '../expr/leaves.js';
import { makeNode, type Node } from '../expr/node.js';
import { op } from '../expr/ops/elementwise.js';
import { gather } from '../expr/ops/gather.js';
import { coordinate, moveAxis } from '../expr/ops/views.js';
import { cast } from '../expr/promotion.js';
import { asMeant, call, hasUnknownLength, withParameter } from '../extension/call.js';
import type { AnyDType } from '../tensor/dtype.js';
import { checkAxis, checkCount, checkLimits, formatShape, listOf } from '../tensor/shape.js';
import { MAX_UNSTORED, shapeError } from '../tensor/shape.js';

/** The options of `slidingWindows`. */
export interface SlidingWindowsOptions {
  /** The distance from one window to the next: one for all the axes, or one for each. By default 1. */
  readonly step?: number | readonly number[];
  /** An axis for each size. By default the last ones. */
  readonly axis?: number | readonly number[];
}

const NAME = 'slidingWindows';

function windowsAlong(x: Node, axis: number, size: number, step: number): Node {
  if (size > x.shape[axis]) {
    const where = `axis ${axis} of ${formatShape(x.shape)}`;
    throw shapeError(NAME, `a window of ${size} is longer than ${where}.`);
  }
  const count = Math.floor((x.shape[axis] - size) / step) + 1;
  const shape = [...x.shape.with(axis, count), size];
  const stride = count > 1 ? step : 0;
  checkLimits(NAME, shape, MAX_UNSTORED);
  if (hasUnknownLength(x)) return constant(0, x.dtype, shape);
  if (x.kind === 'input') {
    const strides = [...x.strides.with(axis, stride * x.strides[axis]), x.strides[axis]];
    return inputOf(x.source, { shape, strides, offset: x.offset });
  }
  const [window, within] = [0, 1].map((i) => coordinate([count, size], i));
  const gathered = gather(x, op('add', op('mul', window, stride), within), axis);
  return moveAxis(gathered, axis + 1, x.shape.length);
}

/** Its elements are not distinct, so it must not pass for a view that can be assigned to. */
function readOnly(x: Node): Node {
  const axes = x.shape.map((_, axis) => ({ start: 0, step: 1, axis }));
  return makeNode({ kind: 'view', shape: x.shape, axes, dtype: x.dtype }, [x]);
}

/**
 * Every whole window of `size` along an axis, as NumPy's `sliding_window_view` gives them. The axis
 * then counts the windows, and a new last axis runs along each. Nothing is copied.
 * @example await slidingWindows(cx.arange(5), 3, { step: 2 }).read(); // [0, 1, 2, 2, 3, 4]
 */
export function slidingWindows<D extends AnyDType>(
  x: Expr<D>,
  size: number | readonly number[],
  options?: SlidingWindowsOptions,
): Expr<D> {
  const given = withParameter(NAME, 'size', [size, options], ['step', 'axis']);
  const sizes = listOf(given.required('size')).map((n) => checkCount(NAME, 'a size', n));
  const steps = listOf(given.get('step') ?? 1).map((n) => checkCount(NAME, 'a step', n, 1));
  const axes = listOf(given.get('axis') ?? sizes.map((_, i) => i - sizes.length));
  if (axes.length !== sizes.length)
    throw shapeError(NAME, `${sizes.length} sizes do not match ${axes.length} axes.`);
  if (steps.length !== 1 && steps.length !== sizes.length)
    throw shapeError(NAME, `${sizes.length} sizes do not match ${steps.length} steps.`);
  return call(NAME, [x], (node) => {
    const along = axes.map((axis) => checkAxis(NAME, axis, node.shape));
    const slide = (part: Node, axis: number, i: number): Node =>
      windowsAlong(part, axis, sizes[i], steps[i] ?? steps[0]);
    return componentwise([asMeant(node)], (part) =>
      readOnly(along.reduce(slide, cast(part, part.dtype))),
    );
  });
}
