import { check } from '../../ir/faults.js';
import { unlikely } from '../../ir/value.js';
import { bytesPerElement } from '../../tensor/dtype.js';
import {
  ceilDiv,
  formatShape,
  sameShape,
  shapeError,
  sizeOf,
  UNKNOWN,
  range,
  roundUp,
} from '../../tensor/shape.js';
import { constant, iota, pin } from '../leaves.js';
import { lift } from '../lift.js';
import {
  canFault,
  inOrder,
  makeNode,
  recipe,
  type Kept,
  type Node,
  type Operation,
  type Staged,
} from '../node.js';
import { applied, cast } from '../promotion.js';
import { numbers, store } from '../staging.js';
import { op, where } from './elementwise.js';
import { gather } from './gather.js';
import { cumulative, scan, sum } from './reductions.js';
import { flatten, narrow, placeAxes, reshape, stack } from './views.js';

/** The elements in a tile. It is the same on both sides, so either can pack what the other marked. */
export const COMPACTION_TILE = 2048;
/** Wider rows are gathered through their packed positions. */
const WIDEST_PACKED_ROW = 8;
/**
 * A result of unknown length is made in one pass if it can be given room for every row, or if it is
 * long enough to pay for a sample of its mask. Between the two, a second pass finds it in the cache.
 */
const ONE_PASS = { mostBytes: 2 ** 19, leastSampled: 2 ** 22 };
const SAMPLES = 2 ** 14;

function checkMask(operation: string, x: Node, mask: Node): void {
  if (mask.shape.length === 0 || !sameShape(mask.shape, x.shape.slice(0, mask.shape.length))) {
    const pair = `the mask ${formatShape(mask.shape)} must match the leading axes of`;
    throw shapeError(operation, `${pair} ${formatShape(x.shape)}.`);
  }
}

/** Lines `x` up with the leading axes of an array of the given rank. */
export function alongLeadingAxes(x: Node, rank: number): Node {
  const shape = range(rank).map((axis) => x.shape[axis] ?? 1);
  return placeAxes(x, shape, range(x.shape.length));
}

/** The mask as bits, and the running count at the end of each tile. */
function mark(mask: Node): Node[] {
  const part = (index: number, per: number): Node => {
    const shape = [ceilDiv(sizeOf(mask.shape), per)];
    return makeNode({ kind: 'mark', part: index, shape, dtype: 'int32' }, [mask]);
  };
  return [part(0, 32), scan('sum', [part(1, COMPACTION_TILE)], 0)];
}

const totalOf = (ends: Node): Node => narrow(ends, 0, ends.shape[0] - 1, 1);

function pack(x: Node, mask: Node, marks: readonly Node[], length: number): Node {
  const row = x.shape.slice(mask.shape.length);
  if (sizeOf(row) <= WIDEST_PACKED_ROW)
    return makeNode({ kind: 'pack', shape: [length, ...row], dtype: x.dtype }, [x, ...marks]);
  const positions = pack(iota(mask.shape), mask, marks, length);
  return gather(reshape(x, [sizeOf(mask.shape), ...row]), positions);
}

/** `mark` and `pack` in one pass, cut or padded with zeros. Part 1 is the count of marked rows. */
function select(x: Node, mask: Node, capacity: number, part = 0): Node {
  const row = x.shape.slice(mask.shape.length);
  const shape = [capacity, ...row];
  if (sizeOf(row) <= WIDEST_PACKED_ROW) {
    const values = sizeOf(row) === 1 ? reshape(x, mask.shape) : x;
    const result = part ? ({ shape: [1], dtype: 'int32' } as const) : { shape, dtype: x.dtype };
    return makeNode({ kind: 'select', capacity, part, ...result }, [values, mask]);
  }
  // Counted from 1, so that the padding can be told from the first row.
  const places = select(op('add', iota(mask.shape), 1), mask, capacity);
  const positions = op('maximum', op('sub', places, 1), 0);
  const rows = gather(reshape(x, [sizeOf(mask.shape), ...row]), positions);
  return where(alongLeadingAxes(op('gt', places, 0), shape.length), rows, constant(0, x.dtype));
}

/** About as many rows as the mask keeps, and rarely fewer. It is rounded, so that plans are reused. */
function* likelyCapacity(mask: Node): Staged<number> {
  const most = sizeOf(mask.shape);
  // An odd step does not keep to one phase of a pattern whose period is a power of two.
  const step = Math.floor(most / SAMPLES) | 1;
  const samples = narrow(flatten(mask), 0, 0, Math.floor(most / step), step);
  const [hits] = yield* numbers([sum(samples, { axes: [0] })], [most]);
  // The margin is four standard deviations of the estimate, or more.
  return Math.min(most, roundUp(hits * step + ceilDiv(most, 64), ceilDiv(most, 128)));
}

/** For the CPU, which can give back the room that a result does not need. Undefined if it needs more. */
function* inOnePass(x: Node, mask: Node): Staged<Node | undefined> {
  const [most, bytes] = [sizeOf(mask.shape), sizeOf(x.shape) * bytesPerElement(x.dtype)];
  const isSmall = bytes <= ONE_PASS.mostBytes;
  const suits = isSmall || most >= ONE_PASS.leastSampled;
  if (!suits || bytes === 0 || sizeOf(x.shape) > most * WIDEST_PACKED_ROW) return undefined;
  const [side] = yield { sideFor: [select(x, mask, most)] };
  if (side !== 'cpu') return undefined;
  const capacity = isSmall ? most : yield* likelyCapacity(mask);
  const parts = [0, 1].map((part) => select(x, mask, capacity, part));
  const [kept, count] = (yield { store: parts, onCpu: true }) as Node[];
  const [length] = yield* numbers([count], [capacity]);
  return length <= capacity ? narrow(kept, 0, 0, length) : undefined;
}

function* measure(mask: Node, mayPad = true): Staged<Kept> {
  const marks = yield* store(mark(mask));
  const most = sizeOf(mask.shape);
  // A fault in the mask must be known before a target is written, which takes a read-back anyway.
  const optional = mayPad && !inOrder([mask]).some(canFault);
  const [length] = yield* numbers([marks[1]], [most], optional);
  if (length !== undefined) return { marks, length };
  return { marks, length: most, count: reshape(totalOf(marks[1]), []) };
}

const packKept = ([x, mask]: readonly Node[], { marks, length }: Kept): Node =>
  pack(x, mask, marks, length);

export function compact(given: Node, givenMask: Node, size?: number): Node {
  checkMask('compact', given, givenMask);
  const inputs = [cast(given, given.dtype), cast(givenMask, 'bool')];
  const { dtype } = given;
  const row = given.shape.slice(givenMask.shape.length);
  if (size !== undefined) {
    if (sizeOf(givenMask.shape) === 0) return constant(0, dtype, [size, ...row]);
    return recipe('compact', { shape: [size, ...row], dtype }, inputs, ([x, mask]) =>
      select(x, mask, size),
    );
  }
  function* resolve(known: readonly Node[]): Staged<Node> {
    if (sizeOf(known[1].shape) === 0) return constant(0, dtype, [0, ...row]);
    const packed = yield* inOnePass(known[0], known[1]);
    return packed ?? packKept(known, yield* measure(known[1], false));
  }
  const padding = { role: 'source', measure, pack: packKept } as const;
  return makeNode({ kind: 'deferred', shape: [UNKNOWN, ...row], dtype, resolve, padding }, inputs);
}

const keptOr: Operation = {
  name: 'kept or',
  cost: 1,
  // The branch lets a warp in the padding skip the loads and the arithmetic of `value`.
  lower: (isKept, value, otherwise) => unlikely(isKept, value, otherwise),
};

/** `x`, with `fill` in each row from `count` on. */
export function fillPadding(x: Node, count: Node, fill: number): Node {
  const isKept = alongLeadingAxes(op('lt', iota([x.shape[0]]), count), x.shape.length);
  return applied(keptOr, x.dtype, [isKept, cast(x, x.dtype), constant(fill, x.dtype)]);
}

export function nonzero(x: Node): Node {
  if (x.shape.length <= 1) return compact(iota([sizeOf(x.shape)]), flatten(x));
  return lift([compact(iota(x.shape), x)], ([positions]) => {
    const indices = x.shape.map((n, axis) =>
      op('mod', op('floorDiv', positions, sizeOf(x.shape.slice(axis + 1)) || 1), n || 1),
    );
    return { ...stack(indices, 0), coordinatesIn: x.shape };
  });
}

const packedPosition: Operation = {
  name: 'packed position',
  cost: 3,
  checks: true,
  lower: (rank, selected, length) =>
    check(
      'expand',
      rank.min(length.sub(1).max(0)),
      selected.not().or(rank.lt(length)),
      rank,
      length,
    ),
};

/** With a `count`, `packed` is padded past that many rows. */
export function expand(base: Node, givenMask: Node, packed: Node, count?: Node): Node {
  checkMask('expand', base, givenMask);
  const row = base.shape.slice(givenMask.shape.length);
  if (packed.shape.length === 0 || !sameShape(packed.shape.slice(1), row)) {
    const needed = formatShape([UNKNOWN, ...row]).replace('null', 'count');
    const message = `the packed values must be ${needed}, not ${formatShape(packed.shape)}.`;
    throw shapeError('expand', message);
  }
  const mask = cast(givenMask, 'bool');
  const [length] = packed.shape;
  const ranks = reshape(cumulative('sum', mask, null, true), mask.shape);
  const positions = applied(packedPosition, 'int32', [
    ranks,
    mask,
    count ?? constant(length, 'int32'),
  ]);
  const source = length === 0 ? constant(0, base.dtype, [1, ...row]) : cast(packed, base.dtype);
  // Fused into the gather, it would be computed for every element of the base.
  const rows = gather(count ? pin(fillPadding(source, count, 0)) : source, positions);
  return where(alongLeadingAxes(mask, base.shape.length), rows, base);
}
