// Linear systems and determinants. A large matrix is factored a panel at a time, and all that is
// right of the panel is updated by one product, whose epilogue also swaps the rows.
import type { Node } from '../expr/node.js';
import { narrow } from '../expr/ops/views.js';
import { luDeterminant, luPanel, luSolve, pivotProduct } from './algorithms/elimination.js';
import { guarded, statusFrom, type Failure } from './failure.js';
import {
  above,
  batchOf,
  beside,
  BLOCK,
  columnsOf,
  holdsNan,
  holdsZero,
  minus,
} from './matrices.js';
import { reshaped, rowsAt, rowsOf, sidesOf, stored, times, zerosLike } from './matrices.js';
import { substituted } from './triangular.js';
import { perMatrix } from './unit/per-matrix.js';

interface Factors {
  /** U, and right of it what the further columns have become. Below its diagonal is no part of it. */
  readonly upper: Node;
  /** One row. Their product is the determinant. */
  readonly pivots: Node;
}

/** Eliminates as many columns as there are rows. */
function factor(matrix: Node): Factors {
  const [n, width] = sidesOf(matrix);
  const axis = batchOf(matrix).length;
  const [bands, pivots]: Node[][] = [[], []];
  let rest = matrix;
  for (let done = 0; done < n; done += BLOCK) {
    const [rows, count] = [n - done, Math.min(BLOCK, n - done)];
    const [panel, order, own] = perMatrix(luPanel(rows, count), [columnsOf(rest, 0, count)]);
    const swapped = (from: number, length: number): Node =>
      columnsOf(rowsAt(rest, narrow(order, axis, from, length)), count);
    const corner = rowsOf(panel, 0, count);
    pivots.push(own);
    if (done + count === width) {
      bands.push(beside(zerosLike(matrix, count, done), corner));
      break;
    }
    const band = substituted(corner, swapped(0, count), { lower: true, unitDiagonal: true });
    bands.push(beside(zerosLike(matrix, count, done), corner, band));
    rest = stored(minus(swapped(count, rows - count), times(rowsOf(panel, count), band)));
  }
  return { upper: above(...bands), pivots: beside(...pivots) };
}

/** The stacks of `a` and `b` are alike. */
export function solve(a: Node, b: Node, failure: Failure): Node {
  const [n, columns] = sidesOf(b);
  if (Math.max(n, columns) <= BLOCK) return perMatrix(luSolve(n, columns), [a, b], failure)[0];
  const { upper, pivots } = factor(stored(beside(a, b)));
  const form = { lower: false, unitDiagonal: false };
  const x = substituted(columnsOf(upper, 0, n), columnsOf(upper, n), form);
  const failed = holdsZero(reshaped(pivots, [...batchOf(a), n]));
  return guarded(failure, x, statusFrom(failed, holdsNan(pivots)));
}

/** The determinant, or with `asLog` its sign and the logarithm of its modulus. */
export function determinant(a: Node, asLog: boolean): Node[] {
  const [n] = sidesOf(a);
  if (n <= BLOCK) return perMatrix(luDeterminant(n, asLog), [a]);
  return perMatrix(pivotProduct(n, asLog), [factor(a).pivots]);
}
