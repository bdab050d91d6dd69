// The Cholesky factor. A large matrix goes a block at a time, and a product updates the rest.
import type { Node } from '../expr/node.js';
import { choleskyBlock } from './algorithms/cholesky.js';
import { guarded, statusFrom, type Failure } from './failure.js';
import { above, adjoint, beside, BLOCK, columnsOf, holdsNan, lowerOf, minus } from './matrices.js';
import { rowsOf, sidesOf, stored, times, zerosLike } from './matrices.js';
import { substituted } from './triangular.js';
import { perMatrix } from './unit/per-matrix.js';

/** Reads the lower triangle, and gives L. */
export function cholesky(a: Node, failure: Failure): Node {
  const [n] = sidesOf(a);
  if (n <= BLOCK) return perMatrix(choleskyBlock(n), [a], failure)[0];
  const bands: Node[] = [];
  let rest = a;
  for (let done = 0; ; done += BLOCK) {
    const count = Math.min(BLOCK, n - done);
    const block = { ...choleskyBlock(count), held: undefined };
    const [corner] = perMatrix(block, [columnsOf(rowsOf(rest, 0, count), 0, count)]);
    const head = above(zerosLike(a, done, count), corner);
    if (done + count === n) {
      // A bad pivot anywhere has left NaN in the last block.
      const status = statusFrom(holdsNan(corner), holdsNan(lowerOf(a)));
      return guarded(failure, beside(...bands, head), status);
    }
    const below = rowsOf(rest, count);
    const form = { lower: true, unitDiagonal: false };
    const band = substituted(corner, adjoint(columnsOf(below, 0, count)), form);
    bands.push(above(head, adjoint(band)));
    rest = stored(minus(columnsOf(below, count), times(adjoint(band), band)));
  }
}
