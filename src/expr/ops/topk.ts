// The k largest along an axis, in the order that a stable sort from the largest down would give.
import { checkAxis, formatShape, nextPowerOfTwo, shapeError, sizeOf } from '../../tensor/shape.js';
import { iota, pin } from '../leaves.js';
import type { Node } from '../node.js';
import { cast } from '../promotion.js';
import { op } from './elementwise.js';
import { gather } from './gather.js';
import { extremum } from './reductions.js';
import { sort } from './sort.js';
import { broadcastTo, concat, flatten, insertAxis, moveAxis, narrow, reshape } from './views.js';

/** An axis of at least this many times k is thinned out before it is sorted. */
const SPARSE = 64;

const firstOfSorted = (x: Node, axis: number, k: number, indices: boolean): Node =>
  narrow(sort('topk', x, axis, { indices, descending: true }), axis, 0, k);

const takeInRows = (x: Node, columns: Node): Node =>
  gather(flatten(x), op('add', columns, op('mul', iota([x.shape[0], 1]), x.shape[1])));

/** Rising columns that include each row's top k: the k blocks with the largest maxima, and the tail. */
function candidateColumns(x: Node, k: number): Node {
  const [rows, length] = x.shape;
  const width = nextPowerOfTwo(Math.sqrt(length / k));
  const tail = length % width;
  const covered = length - tail;
  const blocks = reshape(narrow(x, 1, 0, covered), [rows, covered / width, width]);
  const best = firstOfSorted(extremum('max', blocks, { axes: [2] }), 1, k, true);
  const starts = op('mul', sort('topk', best, 1, { indices: false }), width);
  const inBest = reshape(op('add', insertAxis(starts, 2), iota([width])), [rows, k * width]);
  return concat([inBest, broadcastTo(op('add', iota([tail]), covered), [rows, tail])], 1);
}

export function topk(operation: string, x: Node, k: number, axis: unknown): Node {
  if (axis === null) return topk(operation, flatten(x), k, 0);
  const along = checkAxis(operation, axis ?? -1, x.shape);
  const length = x.shape[along];
  if (k > length) {
    throw shapeError(operation, `axis ${along} of ${formatShape(x.shape)} has fewer than ${k}.`);
  }
  const indices = operation === 'argtopk';
  const thins = k > 0 && length > SPARSE * k && sizeOf(x.shape) > 0;
  if (!thins) return firstOfSorted(x, along, k, indices);

  const others = x.shape.toSpliced(along, 1);
  const moved = moveAxis(pin(cast(x, x.dtype)), along, others.length);
  const rows = reshape(moved, [sizeOf(others), length]);
  const columns = candidateColumns(rows, k);
  const top = firstOfSorted(takeInRows(rows, columns), 1, k, indices);
  const result = indices ? takeInRows(columns, top) : top;
  return moveAxis(reshape(result, [...others, k]), others.length, along);
}
