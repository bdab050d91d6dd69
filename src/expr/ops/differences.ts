// Differences between neighbours along an axis.
import { LaneworkError } from '../../errors.js';
import { isFloat, type DType } from '../../tensor/dtype.js';
import { checkAxis, differ, formatShape, shapeError } from '../../tensor/shape.js';
import type { Node } from '../node.js';
import { cast, commonDType, floatDType } from '../promotion.js';
import { extend } from './edges.js';
import { difference, op, where } from './elementwise.js';
import { alongAxis, broadcastTo, concat, coordinate, narrow } from './views.js';

/** Each is a layer of the graph. Far fewer leave nothing but rounding errors. */
const MOST_DIFFERENCES = 256;

/** All but the first along an axis, and all but the last. */
export function neighbours(x: Node, axis: number): Node[] {
  return [1, 0].map((start) => narrow(x, axis, start, Math.max(x.shape[axis] - 1, 0)));
}

/** The differences along an axis, as floats. */
export function gapsIn(x: Node, axis: number, dtype: DType): Node {
  const [later, earlier] = neighbours(x, axis);
  return difference(later, earlier, dtype);
}

export function diff(
  x: Node,
  order: number,
  givenAxis: unknown,
  before?: Node,
  after?: Node,
): Node {
  const axis = checkAxis('diff', givenAxis, x.shape);
  if (order === 0) return x;
  const parts = [before ?? [], x, after ?? []].flat();
  const dtype = commonDType('diff', parts);
  const slab = (part: Node): Node =>
    part.shape.length > 0 ? part : broadcastTo(cast(part, dtype), x.shape.with(axis, 1));
  let result = parts.length > 1 ? concat(parts.map(slab), axis, 'diff') : x;
  // Once it is empty, more differences change nothing.
  const rounds = Math.min(order, result.shape[axis] || 1);
  if (rounds > MOST_DIFFERENCES)
    throw new LaneworkError('limit', `diff: n is ${order}, past the limit of ${MOST_DIFFERENCES}.`);
  for (let i = 0; i < rounds; i++)
    result = op(dtype === 'bool' ? 'ne' : 'sub', ...neighbours(result, axis));
  return result;
}

/** `spacing` is one number, or the coordinates along the axis. */
export function gradient(x: Node, spacing: Node, axis: number, edgeOrder: number): Node {
  const { shape } = x;
  const length = shape[axis];
  if (length <= edgeOrder)
    throw shapeError(
      'gradient',
      `axis ${axis} of ${formatShape(shape)} needs ${edgeOrder + 1} elements.`,
    );
  if (spacing.shape.length > 1 || differ(spacing.shape[0], length))
    throw shapeError(
      'gradient',
      `a spacing must be one number or [${length}], not ${formatShape(spacing.shape)}.`,
    );
  const dtype = floatDType([x, spacing]);
  const at = coordinate(shape, axis);
  const shifted = (values: Node, by: number): Node => extend(values, axis, by, length, 'edge');
  const isEnd = op('or', op('eq', at, 0), op('eq', at, length - 1 || 0));

  let slopes: Node;
  if (spacing.shape.length === 0) {
    const values = isFloat(x.dtype) ? cast(x, dtype) : x;
    const rise = difference(shifted(values, 1), shifted(values, -1), dtype);
    slopes = op('div', op('mul', rise, where(isEnd, 1, 0.5)), spacing);
  } else {
    const gaps = alongAxis(gapsIn(spacing, 0, dtype), axis, shape.length);
    const chords = op('div', gapsIn(x, axis, dtype), gaps);
    const [back, ahead] = [-1, 0].map((by) => shifted(gaps, by));
    const weighed = op(
      'add',
      op('mul', ahead, shifted(chords, -1)),
      op('mul', back, shifted(chords, 0)),
    );
    slopes = where(isEnd, shifted(chords, 0), op('div', weighed, op('add', back, ahead)));
  }
  if (edgeOrder === 1) return slopes;
  // On a parabola, the slope of a chord is the mean of those at its ends.
  const inner = extend(narrow(slopes, axis, 1, length - 2), axis, -1, length, 'edge');
  return where(isEnd, op('sub', op('add', slopes, slopes), inner), slopes);
}
