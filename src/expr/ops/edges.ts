// Arrays that go on past their ends. Each is index arithmetic inside whatever reads it.
import type { Boundary } from '../../ir/math/boundary.js';
import {
  checkAxis,
  checkCount,
  checkLimits,
  checkWhole,
  formatShape,
  listOf,
  range,
  shapeError,
  sizeOf,
} from '../../tensor/shape.js';
import { constant, iota } from '../leaves.js';
import { isNode, makeNode, type Node } from '../node.js';
import { cast, checkInteger } from '../promotion.js';
import { op, where } from './elementwise.js';
import { gather, inRange } from './gather.js';
import {
  broadcastTo,
  coordinate,
  flatten,
  insertAxis,
  narrow,
  placeAxes,
  reshape,
} from './views.js';

/** `length` elements along `axis` from `start` on, which may be before the first or past the last. */
export function extend(
  x: Node,
  axis: number,
  start: number,
  length: number,
  boundary: Boundary,
): Node {
  const own = x.shape[axis];
  const shape = x.shape.with(axis, length);
  checkLimits(boundary, [length]);
  if (start >= 0 && start + length <= own) return narrow(x, axis, start, length);
  if (own === 1) return placeAxes(x, shape, range(shape.length));
  return makeNode({ kind: 'extend', axis, start, boundary, shape, dtype: x.dtype }, [
    cast(x, x.dtype),
  ]);
}

function rollAlong(x: Node, shift: unknown, axis: number): Node {
  const length = x.shape[axis];
  if (isNode(shift)) {
    checkInteger('roll', 'the shifts', shift);
    if (sizeOf(shift.shape) !== 1)
      throw shapeError('roll', `each shift must be one number, not ${formatShape(shift.shape)}.`);
    if (!(length > 1)) return x;
    const by = inRange('take', reshape(shift, []), length, 'wrap');
    return gather(x, inRange('take', op('sub', iota([length]), by), length, 'wrap'), axis);
  }
  const by = ((checkWhole('roll', 'a shift', shift) % length) + length) % length || 0;
  // The shorter way round keeps a stencil's reads near each other. A position must fit an int32.
  const start = by > length / 2 && length <= 2 ** 30 ? length - by : 0 - by;
  return extend(x, axis, start, length, 'wrap');
}

export function roll(x: Node, shift: unknown, axis: unknown): Node {
  if (axis === undefined || axis === null) return reshape(roll(flatten(x), shift, 0), x.shape);
  const [shifts, axes] = [shift, axis].map(listOf);
  const count = shifts.length === 1 ? axes.length : shifts.length;
  if (axes.length !== 1 && axes.length !== count)
    throw shapeError('roll', `${shifts.length} shifts do not match ${axes.length} axes.`);
  return range(count).reduce(
    (rolled, i) =>
      rollAlong(
        rolled,
        shifts[i % shifts.length],
        checkAxis('roll', axes[i % axes.length], x.shape),
      ),
    x,
  );
}

/** NumPy's forms for the two sides of each axis: one value, one pair, or a value or a pair for each axis. */
export function bySide(name: string, given: unknown, rank: number): unknown[][] {
  const outer = listOf(given);
  const pairs = outer.some(Array.isArray) ? outer.map(listOf) : [outer];
  if (![1, rank].includes(pairs.length) || pairs.some(({ length }) => length < 1 || length > 2)) {
    const forms = `one value, [before, after], or such a pair for each of the ${rank} axes`;
    throw shapeError('pad', `${name} must be ${forms}.`);
  }
  return range(rank).map((axis) => {
    const pair = pairs[axis % pairs.length];
    return [pair[0], pair.at(-1)];
  });
}

/** `fill` is a boundary, or for each axis one scalar, or those before and after it. */
export function pad(given: Node, widths: unknown, fill: Boundary | readonly Node[][]): Node {
  return bySide('the width', widths, given.shape.length).reduce((x, sides, axis) => {
    const [before, after] = sides.map((width) => checkCount('pad', 'a width', width));
    const own = x.shape[axis];
    const shape = x.shape.with(axis, before + own + after);
    checkLimits('pad', [shape[axis]]);
    if (before + after === 0) return x;
    if (typeof fill === 'string') {
      if (own !== 0) return extend(x, axis, 0 - before, shape[axis], fill);
      throw shapeError(
        'pad',
        `axis ${axis} of ${formatShape(x.shape)} is empty, so only a constant can pad it.`,
      );
    }
    const [first, last] = fill[axis].map((value) => {
      if (value.shape.length === 0) return cast(value, x.dtype);
      throw shapeError('pad', `each constant must be one number, not ${formatShape(value.shape)}.`);
    });
    const at = coordinate(shape, axis);
    const outside = last ? where(op('lt', at, before), first, last) : first;
    if (own === 0) return broadcastTo(outside, shape);
    // As an unsigned number, a position before the start is past the end.
    const isInside = op('lt', cast(op('sub', at, before), 'uint32'), constant(own, 'uint32'));
    return where(isInside, extend(x, axis, 0 - before, shape[axis], 'edge'), outside);
  }, given);
}

export function tile(given: Node, reps: unknown): Node {
  const counts = listOf(reps).map((count) => checkCount('tile', 'each count', count));
  let x = given;
  while (x.shape.length < counts.length) x = insertAxis(x, 0);
  return counts.reduce((tiled, count, i) => {
    const axis = x.shape.length - counts.length + i;
    checkLimits('tile', [count * x.shape[axis]]);
    return extend(tiled, axis, 0, count * x.shape[axis], 'wrap');
  }, x);
}
