// Differences between neighbours along an axis.
import { checkAxis, differ, formatShape, shapeError } from '../../tensor/shape.js';
import type { Node } from '../node.js';
import { cast, commonDType, floatDType } from '../promotion.js';
import { extend } from './edges.js';
import { op, where } from './elementwise.js';
import { alongAxis, broadcastTo, concat, coordinate, narrow } from './views.js';

function firstDifference(x: Node, axis: number): Node {
  const length = Math.max(x.shape[axis] - 1, 0);
  return op(
    x.dtype === 'bool' ? 'ne' : 'sub',
    narrow(x, axis, 1, length),
    narrow(x, axis, 0, length),
  );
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
  for (let i = 0; i < rounds; i++) result = firstDifference(result, axis);
  return result;
}

/** `spacing` is one number, or the coordinates along the axis. */
export function gradient(given: Node, spacing: Node, axis: number, edgeOrder: number): Node {
  const { shape } = given;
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
  const dtype = floatDType([given, spacing]);
  const x = cast(given, dtype);
  const at = coordinate(shape, axis);
  const shifted = (values: Node, by: number): Node => extend(values, axis, by, length, 'edge');
  const isEnd = op('or', op('eq', at, 0), op('eq', at, length - 1 || 0));

  let slopes: Node;
  if (spacing.shape.length === 0) {
    const rise = op('sub', shifted(x, 1), shifted(x, -1));
    slopes = op('div', op('mul', rise, where(isEnd, 1, 0.5)), spacing);
  } else {
    // Numbers and integers are subtracted before they are rounded.
    const exact = spacing.dtype === 'uint32' ? cast(spacing, 'int32') : spacing;
    const gaps = alongAxis(cast(firstDifference(exact, 0), dtype), axis, shape.length);
    const chords = op('div', firstDifference(x, axis), gaps);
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
