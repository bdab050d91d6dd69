// Least squares, by the SVD.
import { constant } from '../expr/leaves.js';
import { leavesOf } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { op, where } from '../expr/ops/elementwise.js';
import { count, sum } from '../expr/ops/reductions.js';
import { insertAxis, narrow } from '../expr/ops/views.js';
import { formatOf } from '../ir/math/float.js';
import { filledLike, isVacant } from './arguments.js';
import type { Failure } from './failure.js';
import { adjoint, batchOf, minus, scaled } from './matrices.js';
import { sidesOf, stored, times, transposed } from './matrices.js';
import { rowLengths, svd } from './spectral.js';

const EPSILON = { single: 2 ** -formatOf('f32').mantissa, double: Number.EPSILON };
/** A singular value of fewer roundings than this, among so many values, is one that rounding made. */
const noiseAmong = (values: number): number => 2 + 2 * Math.sqrt(values);

export interface LeastSquares {
  readonly x: Node;
  /** The sum of the squared errors of each column of `x`. */
  readonly residuals: Node;
  readonly rank: Node;
  readonly s: Node;
}

/**
 * Whether float32 can tell each singular value from 0. It cannot if rounding the columns that its
 * vector draws on could give as much, or if its vectors miss `a v = s u` by half as much.
 */
function isResolved(a: Node, [s, u, vh]: readonly Node[]): Node {
  const axis = batchOf(a).length;
  const drawnOn = rowLengths(scaled(vh, insertAxis(rowLengths(transposed(a)), axis)));
  const rounding = op('mul', drawnOn, noiseAmong(s.shape[axis]) * EPSILON.single);
  const miss = minus(times(a, adjoint(vh)), scaled(u, insertAxis(s, axis)));
  return op('gt', s, op('maximum', rounding, op('mul', rowLengths(transposed(miss)), 2)));
}

/** NumPy's default cutoff is float64's. Scaled to float32 it would drop the intercept of a long fit. */
function significant(a: Node, factors: readonly Node[], rcond?: number): Node {
  const [s] = factors;
  const largest = narrow(s, batchOf(a).length, 0, 1);
  const isAbove = op(
    'gt',
    s,
    op('mul', largest, rcond ?? EPSILON.double * Math.max(...sidesOf(a))),
  );
  if (rcond !== undefined || a.dtype === 'float64') return isAbove;
  return op('and', isAbove, isResolved(a, factors));
}

function squaredLengths(errors: Node): Node {
  const squares = leavesOf(errors).map((part) => op('mul', part, part));
  return sum(
    squares.reduce((p, q) => op('add', p, q)),
    { axes: [batchOf(errors).length] },
  );
}

/** The stacks of `a` and `b` are alike. */
export function leastSquares(a: Node, b: Node, failure: Failure, rcond?: number): LeastSquares {
  const [batch, [m, n]] = [batchOf(a), sidesOf(a)];
  const axis = batch.length;
  if (isVacant(a)) {
    const x = filledLike([a, b], [...batch, n, sidesOf(b)[1]]);
    const s = constant(0, a.dtype, [...batch, Math.min(m, n)]);
    return { x, residuals: squaredLengths(b), rank: constant(0, 'int32', batch), s };
  }
  const [s, u, vh] = svd(a, 'reduced', failure);
  const isKept = stored(significant(a, [s, u, vh], rcond));
  const weights = insertAxis(where(isKept, op('div', 1, s), 0), axis + 1);
  const x = times(adjoint(vh), scaled(times(adjoint(u), b), weights));
  const residuals = squaredLengths(minus(b, times(a, x)));
  return { x, residuals, rank: count(isKept, { axes: [axis] }), s };
}
