// The public functions that are built on orthogonal factors.
import type { Expr, Operand } from '../api/expr.js';
import type { Float, FloatWith, RealOf } from '../api/result-types.js';
import { componentwise } from '../expr/complex/parts.js';
import { constant } from '../expr/leaves.js';
import { tuple } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { compact } from '../expr/ops/compaction.js';
import { op } from '../expr/ops/elementwise.js';
import { broadcastTo } from '../expr/ops/views.js';
import { dtypeError } from '../expr/promotion.js';
import { call, hasUnknownLength, optionsOf } from '../extension/call.js';
import type { Options } from '../operations/operation.js';
import type { AnyDType } from '../tensor/dtype.js';
import type { NestedNumbers } from '../tensor/host-data.js';
import { asFloats, checkBasis, checkMatrix, checkSquare, failureOf } from './arguments.js';
import { filledLike, isVacant, systemOf } from './arguments.js';
import { leastSquares } from './least-squares.js';
import { adjoint, batchOf, identityLike, sidesOf } from './matrices.js';
import { qr as factorQr } from './qr.js';
import { eigh as factorEigh, svd as factorSvd, type Vectors } from './spectral.js';
import type { EighOptions, LinalgOptions } from './types.js';

/** The orthonormal factor of a vacant matrix. */
function vacantBasis(a: Node, rows: number, columns: number): Node {
  const zeros = filledLike([a], [...batchOf(a), rows, columns]);
  if (hasUnknownLength(a)) return zeros;
  return componentwise([identityLike(a, rows, columns), zeros], (x, y) => op('add', x, y));
}

/**
 * Factors each matrix of a stack into `q`, whose columns are orthonormal, and an upper triangular `r`.
 * @example await qr(cx.tensor([[3], [4]])).r.read(); // [-5]
 */
export function qr<D extends AnyDType>(
  a: Expr<D>,
  options?: {
    /** With `'reduced'`, the default, `q` has as many columns as the shorter side. With `'complete'` it is square. */
    mode?: 'reduced' | 'complete';
  },
): { readonly q: Expr<Float<D>>; readonly r: Expr<Float<D>> } {
  const mode = optionsOf('qr', options, ['mode']).choice('mode', 'reduced', 'complete');
  return call('qr', [a], (operand) => {
    const [matrix] = asFloats(operand);
    const [m, n] = checkMatrix('qr', matrix);
    const height = mode === 'complete' ? m : Math.min(m, n);
    if (mode === 'complete') checkBasis('qr', matrix, m, "mode 'reduced'");
    const { q, r } = isVacant(matrix)
      ? {
          q: () => vacantBasis(matrix, m, height),
          r: filledLike([matrix], [...batchOf(matrix), height, n]),
        }
      : factorQr(matrix, height);
    return tuple([q(), r], ['q', 'r']);
  });
}

function eighOf(name: string, options: unknown, wantsVectors: boolean): (a: Node) => Node[] {
  const given = optionsOf(name, options, ['UPLO', 'onError']);
  const isUpper = given.choice('UPLO', 'L', 'U') === 'U';
  return (operand) => {
    const [matrix] = asFloats(operand);
    const [n, failure] = [checkSquare(name, matrix), failureOf('unconverged', given, matrix)];
    if (isVacant(matrix)) return [constant(0, matrix.dtype, [...batchOf(matrix), n]), matrix];
    return factorEigh(isUpper ? adjoint(matrix) : matrix, wantsVectors, failure);
  };
}

/**
 * The eigenvalues of each symmetric or Hermitian matrix of a stack, ascending, with orthonormal
 * eigenvectors as the columns of `vectors`. Only one triangle is read.
 * @example await eigh(cx.tensor([[2, 1], [1, 2]])).values.read(); // [1, 3]
 */
export function eigh<D extends AnyDType>(
  a: Expr<D>,
  options?: EighOptions,
): { readonly values: Expr<RealOf<Float<D>>>; readonly vectors: Expr<Float<D>> } {
  const build = eighOf('eigh', options, true);
  return call('eigh', [a], (operand) => tuple(build(operand), ['values', 'vectors']));
}

/**
 * The values of `eigh`, for less work.
 * @example await eigvalsh(cx.tensor([[2, 1], [1, 2]])).read(); // [1, 3]
 */
export function eigvalsh<D extends AnyDType>(
  a: Expr<D>,
  options?: EighOptions,
): Expr<RealOf<Float<D>>> {
  const build = eighOf('eigvalsh', options, false);
  return call('eigvalsh', [a], (operand) => build(operand)[0]);
}

/** Gives s, and then u and vh. */
function svdOf(name: string, operand: Node, vectors: Vectors, given: Options): Node[] {
  const [matrix] = asFloats(operand);
  const [m, n] = checkMatrix(name, matrix);
  const failure = failureOf('unconverged', given, matrix);
  if (vectors === 'full') checkBasis(name, matrix, Math.max(m, n), 'fullMatrices false');
  if (!isVacant(matrix)) return factorSvd(matrix, vectors, failure);
  const rank = Math.min(m, n);
  const [width, height] = vectors === 'full' ? [m, n] : [rank, rank];
  const values = constant(0, matrix.dtype, [...batchOf(matrix), rank]);
  return [values, vacantBasis(matrix, m, width), vacantBasis(matrix, height, n)];
}

/**
 * Factors each matrix of a stack into `u @ diag(s) @ vh`, with the singular values `s` descending.
 * @example await svd(cx.tensor([[0, 2], [3, 0]])).s.read(); // [3, 2]
 */
export function svd<D extends AnyDType>(
  a: Expr<D>,
  options?: LinalgOptions & {
    /** By default `u` and `vh` are square. With false they have only the vectors that have a value. */
    fullMatrices?: boolean;
  },
): { readonly u: Expr<Float<D>>; readonly s: Expr<RealOf<Float<D>>>; readonly vh: Expr<Float<D>> } {
  const given = optionsOf('svd', options, ['fullMatrices', 'onError']);
  const vectors = given.flag('fullMatrices', true) ? 'full' : 'reduced';
  return call('svd', [a], (operand) => {
    const [s, u, vh] = svdOf('svd', operand, vectors, given);
    return tuple([u, s, vh], ['u', 's', 'vh']);
  });
}

/**
 * The singular values of `svd`, for less work.
 * @example await svdvals(cx.tensor([[0, 2], [3, 0]])).read(); // [3, 2]
 */
export function svdvals<D extends AnyDType>(
  a: Expr<D>,
  options?: LinalgOptions,
): Expr<RealOf<Float<D>>> {
  const given = optionsOf('svdvals', options, ['onError']);
  return call('svdvals', [a], (operand) => svdOf('svdvals', operand, 'none', given)[0]);
}

/** As in NumPy, there are none unless the rank is full and there are more rows than that. */
function reportedResiduals(a: Node, residuals: Node, rank: Node): Node {
  const [batch, [m, n]] = [batchOf(a), sidesOf(a)];
  if (m <= n) return constant(0, a.dtype, [...batch, 0]);
  // The matrices of a stack could not each have their own length.
  if (batch.length > 0) return residuals;
  return compact(residuals, broadcastTo(op('eq', rank, n), residuals.shape));
}

/**
 * The `x` that brings `a @ x` nearest to `b`, and of several the shortest. With it come the sums of
 * the squared errors, and the rank and the singular values of `a`.
 * @example await lstsq(cx.tensor([[1], [1], [1], [1]]), [1, 2, 4, 5]).x.read(); // [3]
 */
export function lstsq<B extends Operand | Expr<AnyDType>, D extends AnyDType = 'float32'>(
  a: Expr<D> | NestedNumbers,
  b: B,
  options?: LinalgOptions & {
    /** Singular values up to this fraction of the largest count as 0. By default, those that rounding could give. */
    rcond?: number | null;
  },
): {
  readonly x: Expr<FloatWith<D, B>>;
  readonly residuals: Expr<RealOf<FloatWith<D, B>>>;
  readonly rank: Expr<'int32'>;
  readonly s: Expr<RealOf<FloatWith<D, B>>>;
} {
  const given = optionsOf('lstsq', options, ['rcond', 'onError']);
  const rcond = given.has('rcond') ? given.number('rcond') : -1;
  if (Number.isNaN(rcond)) throw dtypeError('lstsq', 'rcond must be a number, not NaN.');
  return call('lstsq', [a, b], (...operands) => {
    const [matrix, rightSides] = asFloats(...operands);
    checkMatrix('lstsq', matrix);
    const { a: left, b: right, restore } = systemOf('lstsq', matrix, rightSides);
    const failure = failureOf('unconverged', given, matrix);
    const { x, residuals, rank, s } = leastSquares(
      left,
      right,
      failure,
      rcond < 0 ? undefined : rcond,
    );
    const fields = ['x', 'residuals', 'rank', 's'];
    return tuple([restore(x), reportedResiduals(left, residuals, rank), rank, s], fields);
  });
}
