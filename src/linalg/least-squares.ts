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
import { sidesOf, times, transposed } from './matrices.js';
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
 * NumPy's default cutoff is for float64, whatever it is given. Scaled to float32 it would drop the
 * intercept of a long fit. So there a value is dropped only if the columns that its vector draws on
 * could give as much by being rounded.
 */
function significant(a: Node, s: Node, vh: Node, longest: number, rcond?: number): Node {
  const axis = batchOf(a).length;
  const cutoff = op('mul', narrow(s, axis, 0, 1), rcond ?? EPSILON.double * longest);
  const isAbove = op('gt', s, cutoff);
  if (rcond !== undefined || a.dtype === 'float64') return isAbove;
  const drawnOn = rowLengths(scaled(vh, insertAxis(rowLengths(transposed(a)), axis)));
  return op(
    'and',
    isAbove,
    op('gt', s, op('mul', drawnOn, noiseAmong(s.shape[axis]) * EPSILON.single)),
  );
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
  const isKept = significant(a, s, vh, Math.max(m, n), rcond);
  const weights = insertAxis(where(isKept, op('div', 1, s), 0), axis + 1);
  const x = times(adjoint(vh), scaled(times(adjoint(u), b), weights));
  const residuals = squaredLengths(minus(b, times(a, x)));
  return { x, residuals, rank: count(isKept, { axes: [axis] }), s };
}
