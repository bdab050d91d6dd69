// Eigenvalues and singular values, with their vectors.
import { complex, componentwise } from '../expr/complex/parts.js';
import { isComplex, leavesOf } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { op, where } from '../expr/ops/elementwise.js';
import { takeAlongAxis } from '../expr/ops/gather.js';
import { extremum, sum } from '../expr/ops/reductions.js';
import { sort } from '../expr/ops/sort.js';
import { coordinate, insertAxis, narrow } from '../expr/ops/views.js';
import { applied } from '../expr/promotion.js';
import { jacobiEigh } from './algorithms/jacobi-eigh.js';
import { jacobiSvd } from './algorithms/jacobi-svd.js';
import { diagonalize, orthogonalize, paddedSide } from './block-jacobi.js';
import { guarded, statusFrom, type Failure } from './failure.js';
import { above, adjoint, beside, BLOCK, columnsOf, diagonalOf } from './matrices.js';
import { identityLike, largestEntry, largestPart, rowsAt, rowsOf } from './matrices.js';
import { scaled, sidesOf, stored, times, transposed, zerosLike } from './matrices.js';
import { qr } from './qr.js';
import { perMatrix } from './unit/per-matrix.js';
import { scalesOf } from './unit/scalar.js';

/** The most rows that one unit's SVD takes. A taller matrix gives way to its R. */
const TALLEST = 2 * BLOCK;

/** The powers of two that bring each magnitude near 1, and back. */
const scalesFor = (magnitude: Node): Node[] =>
  [0, 1].map((i) =>
    applied({ name: `scale ${i}`, cost: 4, lower: (x) => scalesOf(x)[i] }, magnitude.dtype, [
      magnitude,
    ]),
  );

const argsort = (keys: Node): Node => sort('sort', keys, -1, { indices: true });
const perVector = (x: Node): Node => insertAxis(x, x.shape.length);

interface Normalized {
  /** Scaled near 1, or zeros if it is not finite. */
  readonly matrix: Node;
  /** Scales the values back, and guards all the results. */
  finish(failed: Node, values: Node, ...vectors: Node[]): Node[];
}

function normalized(a: Node, failure: Failure): Normalized {
  const largest = largestEntry(a);
  const [down, up] = scalesFor(largest);
  const isFinite = op('isfinite', largest);
  const perEntry = (x: Node): Node => perVector(perVector(x));
  return {
    matrix: componentwise([scaled(a, perEntry(down))], (x) => where(perEntry(isFinite), x, 0)),
    finish(failed, values, ...vectors) {
      const status = statusFrom(failed, op('not', isFinite));
      return [op('mul', values, perVector(up)), ...vectors].map((x) => guarded(failure, x, status));
    },
  };
}

/** The length of each row, with no square out of range. */
export function rowLengths(x: Node): Node {
  const along = { axes: [x.shape.length - 1] };
  const [down, up] = scalesFor(extremum('max', largestPart(x), along));
  const squares = leavesOf(scaled(x, perVector(down))).map((part) => op('mul', part, part));
  return op(
    'mul',
    op(
      'sqrt',
      sum(
        squares.reduce((a, b) => op('add', a, b)),
        along,
      ),
    ),
    up,
  );
}

/** The matrix that has the lower triangle of `a`. */
function hermitian(a: Node): Node {
  const [row, col] = [2, 1].map((fromEnd) => coordinate(a.shape, a.shape.length - fromEnd));
  const whole = componentwise([a, adjoint(a)], (low, high) => where(op('ge', row, col), low, high));
  if (!isComplex(whole)) return whole;
  return complex(whole.inputs[0], where(op('eq', row, col), 0, whole.inputs[1]));
}

/**
 * The first `n` of some rows in the order of their keys. The last column of `marks` is 1 in the rows
 * that pad them, which nothing has rotated.
 */
function orderOf(keys: Node, marks: Node, n: number): Node {
  const axis = keys.shape.length - 1;
  const mark = largestEntry(componentwise([columnsOf(marks, sidesOf(marks)[1] - 1)], perVector));
  const order = argsort(where(op('gt', mark, 0), Infinity, keys));
  return narrow(order, axis, 0, n);
}

/** What is rotated with a padded matrix: an identity if vectors are wanted, and the marks. */
function companion(a: Node, n: number, wantsVectors: boolean): Node {
  const side = paddedSide(n);
  const marks = above(zerosLike(a, n, 1), op('add', zerosLike(a, side - n, 1), 1));
  return wantsVectors ? beside(identityLike(a, side, n), marks) : marks;
}

/** Reads the lower triangle. Gives the values, ascending, and the vectors as columns. */
export function eigh(a: Node, wantsVectors: boolean, failure: Failure): Node[] {
  const [n] = sidesOf(a);
  if (n <= BLOCK) return perMatrix(jacobiEigh(n, wantsVectors), [a], failure);
  const { matrix, finish } = normalized(hermitian(a), failure);
  const side = paddedSide(n);
  const padded = above(beside(matrix, zerosLike(a, n, side - n)), zerosLike(a, side - n, side));
  const { matrix: diagonal, others, failed } = diagonalize(padded, companion(a, n, wantsVectors));
  const [values] = leavesOf(diagonalOf(diagonal));
  const order = orderOf(values, others, n);
  const vectors = wantsVectors ? [adjoint(columnsOf(rowsAt(others, order), 0, n))] : [];
  return finish(failed, takeAlongAxis(values, order, -1), ...vectors);
}

/** Of a square matrix, by making its rows orthogonal. */
function byRows(a: Node, wantsVectors: boolean, failure: Failure): Node[] {
  const [n] = sidesOf(a);
  const { matrix, finish } = normalized(a, failure);
  const padded = above(matrix, zerosLike(a, paddedSide(n) - n, n));
  const { matrix: rows, others, failed } = orthogonalize(padded, companion(a, n, wantsVectors));
  const lengths = stored(rowLengths(rows));
  const order = orderOf(op('neg', lengths), others, n);
  const values = takeAlongAxis(lengths, order, -1);
  if (!wantsVectors) return finish(failed, values);
  const { q, r } = qr(stored(adjoint(rowsAt(rows, order))), n);
  const signs = where(op('lt', leavesOf(diagonalOf(r))[0], 0), -1, 1);
  const vh = scaled(adjoint(q()), perVector(signs));
  return finish(failed, values, adjoint(columnsOf(rowsAt(others, order), 0, n)), vh);
}

/** Gives the values, and with a `width` for U the vectors. `ofR` does so for the square part of R. */
function throughQr(a: Node, width: number | undefined, ofR: (r: Node) => Node[]): Node[] {
  const [, n] = sidesOf(a);
  const { q, r } = qr(a, width ?? n);
  const [values, u, vh] = ofR(rowsOf(r, 0, n));
  if (!width) return [values];
  const basis = q();
  return [values, beside(times(columnsOf(basis, 0, n), u), columnsOf(basis, n)), vh];
}

const columnsAt = (x: Node, order: Node): Node => transposed(rowsAt(transposed(x), order));

export type Vectors = 'none' | 'reduced' | 'full';

/** The singular values, descending, and then U and V*. */
export function svd(a: Node, vectors: Vectors, failure: Failure): Node[] {
  const [m, n] = sidesOf(a);
  if (m < n) {
    const [values, ...factors] = svd(adjoint(a), vectors, failure);
    return [values, ...factors.map(adjoint).reverse()];
  }
  const width = { none: undefined, reduced: n, full: m }[vectors];
  if (n <= BLOCK && m <= TALLEST) return perMatrix(jacobiSvd([m, n], width), [a], failure);
  if (n <= BLOCK) return throughQr(a, width, (r) => svd(r, vectors, failure));
  // Rows of unlike lengths soon become orthogonal, but rows that are alike at many scales do not.
  // With the longest columns first, R has whatever scales there are in the lengths of its rows.
  const order = argsort(op('neg', rowLengths(transposed(a))));
  const ofR = (r: Node): Node[] => byRows(r, !!width, failure);
  const [values, u, vh] = throughQr(stored(columnsAt(a, order)), width, ofR);
  return width ? [values, u, columnsAt(vh, argsort(order))] : [values];
}
