// The k largest along an axis, in the order that a stable sort from the largest down would give.
import { rangeOf } from '../../tensor/dtype.js';
import {
  checkAxis,
  formatShape,
  nextPowerOfTwo,
  range,
  shapeError,
  sizeOf,
} from '../../tensor/shape.js';
import { constant, iota, pin } from '../leaves.js';
import type { Node } from '../node.js';
import { cast } from '../promotion.js';
import { op, where } from './elementwise.js';
import { gather } from './gather.js';
import { extremum } from './reductions.js';
import { sort, sortsBefore } from './sort.js';
import { broadcastTo, concat, flatten, insertAxis, moveAxis, narrow, reshape } from './views.js';

/** Up to this many are picked one at a time, which is quicker than a sort. */
const MOST_PICKED = 8;
/** Rows of more than this many times k are prefiltered by the maxima of their blocks. */
const PREFILTER_RATIO = 32;

const ALONG_ROWS = { axes: [1], keepdims: true };

const firstOfSorted = (x: Node, axis: number, k: number, indices: boolean): Node =>
  narrow(sort('topk', x, axis, { indices, descending: true }), axis, 0, k);

const takeInRows = (x: Node, columns: Node): Node =>
  gather(flatten(x), op('add', columns, op('mul', iota([x.shape[0], 1]), x.shape[1])));

/** The columns of each row's top k. */
function topColumns(given: Node, k: number): Node {
  if (k > MOST_PICKED) return firstOfSorted(given, 1, k, true);
  const x = pin(given);
  let isRemaining = constant(1, 'bool');
  const picks = range(k).map(() => {
    const best = extremum(
      'max',
      where(isRemaining, x, constant(rangeOf(x.dtype).min, x.dtype)),
      ALONG_ROWS,
    );
    const isBelow = sortsBefore(x, best);
    const at = extremum('argmax', op('and', isRemaining, op('not', isBelow)), ALONG_ROWS);
    isRemaining = where(op('gt', iota([x.shape[1]]), at), op('not', sortsBefore(best, x)), isBelow);
    return at;
  });
  return concat(picks, 1);
}

/** Ascending columns that include each row's top k: the k blocks with the largest maxima, and the tail. */
function candidateColumns(x: Node, k: number): Node {
  const [rows, length] = x.shape;
  const width = nextPowerOfTwo(Math.sqrt(length / k));
  const tail = length % width;
  const covered = length - tail;
  const blocks = reshape(narrow(x, 1, 0, covered), [rows, covered / width, width]);
  const best = topColumns(extremum('max', blocks, { axes: [2] }), k);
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
  const prefilters = length > PREFILTER_RATIO * k;
  if (!(k * sizeOf(x.shape) > 0) || (k > MOST_PICKED && !prefilters)) {
    return firstOfSorted(x, along, k, indices);
  }

  const others = x.shape.toSpliced(along, 1);
  const moved = moveAxis(pin(cast(x, x.dtype)), along, others.length);
  const rows = reshape(moved, [sizeOf(others), length]);
  const candidates = prefilters && candidateColumns(rows, k);
  const columns = candidates
    ? takeInRows(candidates, topColumns(takeInRows(rows, candidates), k))
    : topColumns(rows, k);
  const result = indices ? columns : takeInRows(rows, columns);
  return moveAxis(reshape(result, [...others, k]), others.length, along);
}
