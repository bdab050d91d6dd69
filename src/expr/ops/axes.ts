// Views that move, add, drop and cut axes.
import {
  checkAxes,
  checkAxis,
  checkCount,
  checkWhole,
  differ,
  formatShape,
  listOf,
  pick,
  range,
  shapeError,
} from '../../tensor/shape.js';
import { LaneworkError } from '../../errors.js';
import type { Node } from '../node.js';
import { slice } from './slice.js';
import { flip, insertAxis, narrow, transpose, view } from './views.js';

/** Each part is an expression of its own. */
const MOST_PARTS = 2 ** 16;

export function moveAxes(x: Node, source: unknown, destination: unknown): Node {
  const [from, to] = [source, destination].map((axes) => checkAxes('moveaxis', axes, x.shape));
  if (from.length !== to.length)
    throw shapeError('moveaxis', `${from.length} sources do not match ${to.length} destinations.`);
  const axes = range(x.shape.length);
  const others = axes.filter((axis) => !from.includes(axis));
  return transpose(
    x,
    axes.map((axis) => from[to.indexOf(axis)] ?? others.shift()),
  );
}

export function swapAxes(operation: string, x: Node, first: unknown, second: unknown): Node {
  const [a, b] = [first, second].map((axis) => checkAxis(operation, axis, x.shape));
  return transpose(x, range(x.shape.length).with(a, b).with(b, a));
}

/** The part at `selector` along one axis. */
const sliceAlong = (x: Node, axis: number, selector: number | (number | null)[]): Node =>
  slice(x, [...range(axis).map(() => []), selector]);

/** The number of results, or of their axes, cannot wait for the data. */
export function knownLength(operation: string, x: Node, axis: number): number {
  if (!Number.isNaN(x.shape[axis])) return x.shape[axis];
  const problem = `the length of axis ${axis} of ${formatShape(x.shape)} is known only after evaluation.`;
  throw shapeError(operation, `${problem} Use await x.compute() first.`);
}

export function squeeze(x: Node, given: unknown): Node {
  const named = checkAxes('squeeze', given, x.shape);
  const isAll = given === undefined || given === null;
  const axes = isAll ? named.filter((axis) => knownLength('squeeze', x, axis) === 1) : named;
  const long = axes.find((axis) => differ(x.shape[axis], 1));
  if (long !== undefined)
    throw shapeError('squeeze', `axis ${long} of ${formatShape(x.shape)} does not have length 1.`);
  return slice(
    x,
    x.shape.map((_, axis) => (axes.includes(axis) ? 0 : [])),
  );
}

export function expandDims(x: Node, given: unknown): Node {
  const axes = listOf(given);
  return checkAxes('expandDims', axes, [...x.shape, ...axes.map(() => 1)])
    .sort((a, b) => a - b)
    .reduce(insertAxis, x);
}

function partsUpTo(operation: string, count: number): number[] {
  if (count <= MOST_PARTS) return range(count);
  throw new LaneworkError(
    'limit',
    `${operation}: ${count} parts are past the limit of ${MOST_PARTS}.`,
  );
}

export function split(x: Node, at: unknown, givenAxis: unknown): Node[] {
  const axis = checkAxis('split', givenAxis, x.shape);
  if (typeof at === 'number') {
    const size = x.shape[axis] / checkCount('split', 'the number of parts', at, 1);
    if (size % 1 > 0)
      throw shapeError(
        'split',
        `axis ${axis} of ${formatShape(x.shape)} does not divide into ${at} equal parts.`,
      );
    return partsUpTo('split', at).map((i) => narrow(x, axis, i * size || 0, size));
  }
  const cuts = listOf(at).map((index) => checkWhole('split', 'each index', index));
  return partsUpTo('split', cuts.length + 1).map((i) =>
    sliceAlong(x, axis, [cuts[i - 1] ?? null, cuts[i] ?? null]),
  );
}

export function unstack(x: Node, givenAxis: unknown): Node[] {
  const axis = checkAxis('unstack', givenAxis, x.shape);
  return partsUpTo('unstack', knownLength('unstack', x, axis)).map((i) => sliceAlong(x, axis, i));
}

export function twoAxes(operation: string, x: Node, given: unknown): number[] {
  const axes = checkAxes(operation, given, x.shape);
  if (axes.length === 2) return axes;
  throw shapeError(operation, `it needs two axes, not ${axes.length}.`);
}

export function rot90(x: Node, turns: number, axes: unknown): Node {
  const [a, b] = twoAxes('rot90', x, axes);
  const quarters = ((turns % 4) + 4) % 4;
  const flipped = flip(x, [[], [b], [a, b], [a]][quarters]);
  return quarters % 2 ? swapAxes('rot90', flipped, a, b) : flipped;
}

/** The two axes are dropped, and the diagonal is the last. */
export function diagonal(operation: string, x: Node, offset: number, axes: unknown[]): Node {
  const [a, b] = twoAxes(operation, x, axes);
  const others = range(x.shape.length).filter((axis) => axis !== a && axis !== b);
  const [top, left] = [Math.max(-offset, 0), Math.max(offset, 0)];
  const length = Math.max(0, Math.min(x.shape[a] - top, x.shape[b] - left));
  const maps = x.shape.map((_, axis) => ({
    start: length === 0 ? 0 : axis === a ? top : axis === b ? left : 0,
    step: 1,
    axis: others.includes(axis) ? others.indexOf(axis) : others.length,
  }));
  return view(x, [...pick(x.shape, others), length], maps);
}
