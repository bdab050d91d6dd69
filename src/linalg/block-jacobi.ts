// Jacobi's methods for a large matrix. Its rows form blocks, which meet in a round robin. Each round
// finds the rotations of all its pairs of blocks as a stack, and applies them by products.
import { componentwise } from '../expr/complex/parts.js';
import { constant, iota, weakNumbers } from '../expr/leaves.js';
import type { Node } from '../expr/node.js';
import { op, where } from '../expr/ops/elementwise.js';
import { gather } from '../expr/ops/gather.js';
import { any } from '../expr/ops/reductions.js';
import { flatten, insertAxis, moveAxis, narrow, view } from '../expr/ops/views.js';
import { buildAnyLoop } from '../loops/complex.js';
import { range, roundUp } from '../tensor/shape.js';
import { jacobiSweep } from './algorithms/jacobi-eigh.js';
import { MOST_SWEEPS } from './algorithms/rotations.js';
import { adjoint, batchOf, BLOCK, onParts, reshaped, sidesOf, stored, times } from './matrices.js';
import { perMatrix } from './unit/per-matrix.js';

/** A pair of blocks is as large as one unit takes. */
const HALF = BLOCK / 2;

/** The rows that a matrix must be padded to. */
export const paddedSide = (n: number): number => roundUp(n, BLOCK);

/** For each row, the one that takes its place in the next round. After a sweep all are back. */
function nextOrder(rows: number): Node {
  const row = iota([rows]);
  const [block, last] = [op('floorDiv', row, HALF), rows / HALF - 1];
  // Neighbours are a pair. The first block stays, even ones move up, and odd ones move down.
  const toEven = where(op('le', block, 2), op('sub', 0, op('floorDiv', block, 2)), -2);
  const toOdd = where(op('eq', block, last), -1, 2);
  const step = where(op('eq', op('and', block, 1), 0), toEven, toOdd);
  return op('add', row, op('mul', step, HALF));
}

/** Each pair's rows, as a stack. */
function inPairs(x: Node): Node {
  const [rows, columns] = sidesOf(x);
  return reshaped(x, [...batchOf(x), rows / BLOCK, BLOCK, columns]);
}

const rotated = (rotations: Node, x: Node): Node => reshaped(times(rotations, inPairs(x)), x.shape);

const moved = (x: Node): Node =>
  onParts(x, (part) => gather(part, nextOrder(sidesOf(x)[0]), batchOf(x).length));

export interface Rotated {
  readonly matrix: Node;
  /** `others`, after the same rotations of its rows. */
  readonly others: Node;
  readonly failed: Node;
}

/** One round: the next matrix, the rotations that gave it, and for each pair whether it needed them. */
type Round = (matrix: Node) => [next: Node, rotations: Node, needed: Node];

/** Plays rounds until a whole sweep of them has needed no rotation. */
function converge(matrix: Node, others: Node, play: Round): Rotated {
  const batch = batchOf(matrix);
  const sweep = sidesOf(others)[0] / HALF - 1;
  const isOpen = (quiet: Node): Node => op('lt', quiet, sweep);
  const initial = new Map([
    ['quiet', constant(0, 'int32', batch)],
    ['matrix', matrix],
    ['others', others],
  ]);
  const [quiet, ...results] = buildAnyLoop({
    initial,
    times: weakNumbers([MOST_SWEEPS * sweep]),
    condition: (state) => any(isOpen(state.get('quiet')!), { axes: range(batch.length) }),
    step(state) {
      const [next, rotations, needed] = play(state.get('matrix')!);
      const count = state.get('quiet')!;
      const starts = op('and', any(needed, { axes: [batch.length] }), isOpen(count));
      const rest = moved(rotated(rotations, state.get('others')!));
      return [where(starts, 0, op('add', count, 1)), next, rest];
    },
  });
  return { matrix: results[0], others: results[1], failed: isOpen(quiet) };
}

/**
 * A product by columns gives a band for each pair. This is where each run of `HALF` entries of the
 * next round's matrix lies among those.
 */
function nextRuns(n: number): Node {
  const order = nextOrder(n);
  const block = op('floorDiv', narrow(order, 0, 0, n / HALF, HALF), HALF);
  const row = op('add', op('mul', op('shr', block, 1), n), insertAxis(order, 1));
  return stored(flatten(op('add', op('mul', row, 2), op('and', block, 1))));
}

/** Makes a Hermitian matrix diagonal, in some order. Its largest entry is near 1. */
export function diagonalize(hermitian: Node, others: Node): Rotated {
  const [batch, [n]] = [batchOf(hermitian), sidesOf(hermitian)];
  const [at, pairs] = [batch.length, n / BLOCK];
  const shaped = (x: Node, ...sides: number[]): Node => reshaped(x, [...batch, ...sides]);
  // Held so, the matrix is moved a run at a time.
  const asRuns = (x: Node): Node => shaped(x, (n * n) / HALF, HALF);
  const ownAxes = [...range(at), at, at + 1, at, at + 2].map((axis) => ({
    start: 0,
    step: 1,
    axis,
  }));
  const isOwn = op('eq', iota([pairs, 1, 1]), op('floorDiv', iota([n, 1]), BLOCK));
  const { matrix, ...rest } = converge(asRuns(hermitian), others, (runs) => {
    const own = onParts(shaped(runs, pairs, BLOCK, pairs, BLOCK), (part) =>
      view(part, [...batch, pairs, BLOCK, BLOCK], ownAxes),
    );
    const [rotations, blocks, needed] = perMatrix(jacobiSweep(BLOCK), [own]);
    const byRows = shaped(stored(rotated(rotations, shaped(runs, n, n))), n, pairs, BLOCK);
    const bands = times(
      onParts(byRows, (part) => moveAxis(part, at, at + 1)),
      adjoint(rotations),
    );
    // A product leaves rounding errors where the sweep has made zeros.
    const exact = componentwise([shaped(blocks, 1, n, BLOCK), bands], (block, product) =>
      where(isOwn, block, product),
    );
    const next = onParts(asRuns(stored(exact)), (part) => gather(part, nextRuns(n), at));
    return [next, rotations, needed];
  });
  return { matrix: shaped(matrix, n, n), ...rest };
}

/** Makes the rows of a matrix orthogonal, in some order. Its largest entry is near 1. */
export const orthogonalize = (matrix: Node, others: Node): Rotated =>
  converge(matrix, others, (w) => {
    const gram = times(inPairs(w), adjoint(inPairs(w)));
    const [rotations, , needed] = perMatrix(jacobiSweep(BLOCK, sidesOf(w)[1]), [gram]);
    return [moved(rotated(rotations, w)), rotations, needed];
  });
