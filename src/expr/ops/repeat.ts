import {
  checkAxis,
  checkCount,
  checkLimits,
  differ,
  formatShape,
  MAX_ELEMENTS,
  MAX_RANK,
  shapeError,
  sizeOf,
  UNKNOWN,
} from '../../tensor/shape.js';
import { iota } from '../leaves.js';
import { makeNode, type Node, type Staged } from '../node.js';
import { cast, checkInteger } from '../promotion.js';
import { numbers, store } from '../staging.js';
import { isNumbers, numberIn, op } from './elementwise.js';
import { gather } from './gather.js';
import { cumulative, extremum, reduce, sum } from './reductions.js';
import { searchsorted } from './sort.js';
import { broadcastTo, flatten, insertAxis, reshape } from './views.js';

function repeatTo(x: Node, counts: Node, total: number, axis: number): Node {
  checkLimits('repeat', [total]);
  return gather(x, searchsorted(cumulative('sum', counts, 0), iota([total]), 'right'), axis);
}

export function repeat(x: Node, repeats: Node, givenAxis: unknown): Node {
  if (givenAxis === undefined || givenAxis === null) return repeat(flatten(x), repeats, 0);
  const axis = checkAxis('repeat', givenAxis, x.shape);
  const length = x.shape[axis];
  checkInteger('repeat', 'the counts', repeats);
  if (
    repeats.shape.length > 1 ||
    (differ(sizeOf(repeats.shape), 1) && differ(repeats.shape[0], length))
  )
    throw shapeError(
      'repeat',
      `the counts must be one number or [${length}], not ${formatShape(repeats.shape)}.`,
    );
  const checked = (count: number): number => checkCount('repeat', 'each count', count);

  const each = numberIn(repeats);
  if (each !== undefined) {
    const total = length * checked(each);
    checkLimits('repeat', [total]);
    // A reshape keeps positions affine where it can, but it needs room for one more axis.
    if (x.shape.length === MAX_RANK) return gather(x, repeat(iota([length]), repeats, 0), axis);
    const copies = broadcastTo(insertAxis(x, axis + 1), x.shape.toSpliced(axis + 1, 0, each));
    return reshape(copies, x.shape.with(axis, total));
  }
  const counts = broadcastTo(
    cast(repeats.dtype === 'uint32' ? op('minimum', repeats, MAX_ELEMENTS) : repeats, 'int32'),
    [length],
  );
  if (isNumbers(repeats)) {
    const listed = repeats.weak!.reduce((total, count) => total + checked(count), 0);
    return repeatTo(x, counts, repeats.weak!.length === 1 ? listed * length : listed, axis);
  }
  function* resolve([source, ...rest]: readonly Node[]): Staged<Node> {
    if (source.shape[axis] === 0) return source;
    const [known] = yield* store(rest);
    const all = { axes: [0] };
    // The total in int32 is right once that in floats has shown that it fits.
    const probes = [
      extremum('min', known, all),
      sum(cast(known, 'float32'), all),
      reduce('sum', [known], all),
    ];
    const [least, roughly, total] = yield* numbers(probes, [1, 0, known.shape[0]]);
    checked(least);
    checkLimits('repeat', [roughly]);
    return repeatTo(source, known, total, axis);
  }
  return makeNode(
    { kind: 'deferred', shape: x.shape.with(axis, UNKNOWN), dtype: x.dtype, resolve },
    [x, counts],
  );
}
