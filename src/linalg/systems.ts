// The public functions that solve, invert and factor square matrices.
import type { Expr, Operand } from '../api/expr.js';
import type { Float, FloatWith, RealOf } from '../api/result-types.js';
import { tuple } from '../expr/lift.js';
import { constant } from '../expr/leaves.js';
import type { Node } from '../expr/node.js';
import { dtypeError } from '../expr/promotion.js';
import { call, optionsOf } from '../extension/call.js';
import type { AnyDType } from '../tensor/dtype.js';
import type { NestedNumbers } from '../tensor/host-data.js';
import { asFloats, checkSquare, failureOf, filledLike, isVacant } from './arguments.js';
import { sharedSystemOf, systemOf } from './arguments.js';
import { cholesky as factorCholesky } from './cholesky.js';
import { determinant, solve as solveByLu } from './lu.js';
import { adjoint, batchOf, identityLike, transposed } from './matrices.js';
import { solveTriangular as solveBySubstitution } from './triangular.js';
import type { LinalgOptions } from './types.js';
import { fitsRegisters } from './unit/per-matrix.js';

/** Checks a square system, and gives it to `solver` unless it is vacant. */
function solved(name: string, a: Node, b: Node, solver: (a: Node, b: Node) => Node): Node {
  const n = checkSquare(name, a);
  // To factor a tiny matrix again for each right side costs less than a second kernel.
  const isTiny = fitsRegisters(n * (n + (b.shape.at(-1) ?? 1)), [a, b]);
  const system = (isTiny ? systemOf : sharedSystemOf)(name, a, b);
  const { a: left, b: right } = system;
  return system.restore(
    isVacant(left, right) ? filledLike([a, b], right.shape) : solver(left, right),
  );
}

/**
 * Solves `a @ x = b` for each square matrix of a stack, with partial pivoting. `b` is one vector, or
 * a stack of matrices whose columns are right sides. The stacks broadcast.
 * @example await solve(cx.tensor([[2, 0], [0, 4]]), [2, 2]).read(); // [1, 0.5]
 */
export function solve<B extends Operand | Expr<AnyDType>, D extends AnyDType = 'float32'>(
  a: Expr<D> | NestedNumbers,
  b: B,
  options?: LinalgOptions,
): Expr<FloatWith<D, B>> {
  const given = optionsOf('solve', options, ['onError']);
  return call('solve', [a, b], (...operands) => {
    const [matrix, rightSides] = asFloats(...operands);
    const failure = failureOf('singular', given, matrix);
    return solved('solve', matrix, rightSides, (left, right) => solveByLu(left, right, failure));
  });
}

/**
 * Solves `a @ x = b` where `a` is triangular, as SciPy does. The other triangle is not read.
 * @example await solveTriangular(cx.tensor([[1, 2], [0, 4]]), [5, 8]).read(); // [1, 2]
 */
export function solveTriangular<B extends Operand | Expr<AnyDType>, D extends AnyDType = 'float32'>(
  a: Expr<D> | NestedNumbers,
  b: B,
  options?: LinalgOptions & {
    /** Read the lower triangle. By default the upper. */
    lower?: boolean;
    /** Solve with the transpose, `'T'` or 1, or the conjugate transpose, `'C'` or 2. */
    trans?: 'N' | 'T' | 'C' | 0 | 1 | 2;
    /** Take the diagonal to be 1. */
    unitDiagonal?: boolean;
  },
): Expr<FloatWith<D, B>> {
  const name = 'solveTriangular';
  const given = optionsOf(name, options, ['lower', 'trans', 'unitDiagonal', 'onError']);
  const trans = given.get('trans') ?? 0;
  const turn = ['N', 'T', 'C'].findIndex((letter, code) => trans === letter || trans === code);
  if (turn < 0) throw dtypeError(name, `trans must be 'N', 'T' or 'C', not ${String(trans)}.`);
  const form = {
    lower: given.flag('lower') !== turn > 0,
    unitDiagonal: given.flag('unitDiagonal'),
  };
  return call(name, [a, b], (...operands) => {
    const [matrix, rightSides] = asFloats(...operands);
    const failure = failureOf('singular', given, matrix);
    return solved(name, matrix, rightSides, (left, right) =>
      solveBySubstitution([left, transposed(left), adjoint(left)][turn], right, form, failure),
    );
  });
}

/**
 * The inverse of each square matrix of a stack. To apply it, `solve` is faster and more accurate.
 * @example await inv(cx.tensor([[2, 0], [0, 4]])).read(); // [0.5, 0, 0, 0.25]
 */
export function inv<D extends AnyDType>(a: Expr<D>, options?: LinalgOptions): Expr<Float<D>> {
  const given = optionsOf('inv', options, ['onError']);
  return call('inv', [a], (operand) => {
    const [matrix] = asFloats(operand);
    const [n, failure] = [checkSquare('inv', matrix), failureOf('singular', given, matrix)];
    return isVacant(matrix) ? matrix : solveByLu(matrix, identityLike(matrix, n), failure);
  });
}

function determinantOf(name: string, operand: Node, asLog: boolean): Node[] {
  const [matrix] = asFloats(operand);
  checkSquare(name, matrix);
  if (!isVacant(matrix)) return determinant(matrix, asLog);
  return [filledLike([matrix], batchOf(matrix), 1), constant(0, matrix.dtype, batchOf(matrix))];
}

/**
 * The determinant of each square matrix of a stack.
 * @example await det(cx.tensor([[1, 2], [4, 4]])).item(); // -4
 */
export function det<D extends AnyDType>(a: Expr<D>): Expr<Float<D>>;
export function det(a: Expr<AnyDType>, stray?: unknown): unknown {
  optionsOf('det', stray, []);
  return call('det', [a], (operand) => determinantOf('det', operand, false)[0]);
}

/**
 * The determinant as its sign and the logarithm of its magnitude, which do not overflow. For a
 * singular matrix they are 0 and -Infinity.
 * @example await slogdet(cx.tensor([[0, 1], [1, 0]])).sign.item(); // -1
 */
export function slogdet<D extends AnyDType>(
  a: Expr<D>,
): { readonly sign: Expr<Float<D>>; readonly logabsdet: Expr<RealOf<Float<D>>> };
export function slogdet(a: Expr<AnyDType>, stray?: unknown): unknown {
  optionsOf('slogdet', stray, []);
  return call('slogdet', [a], (operand) =>
    tuple(determinantOf('slogdet', operand, true), ['sign', 'logabsdet']),
  );
}

/**
 * The lower triangular L with `L @ L.T = a`, for each positive definite matrix of a stack. Only the
 * lower triangle is read.
 * @example await cholesky(cx.tensor([[4, 2], [2, 10]])).read(); // [2, 0, 1, 3]
 */
export function cholesky<D extends AnyDType>(
  a: Expr<D>,
  options?: LinalgOptions & {
    /** Read the upper triangle, and give the upper factor. */
    upper?: boolean;
  },
): Expr<Float<D>> {
  const given = optionsOf('cholesky', options, ['upper', 'onError']);
  const turned = given.flag('upper') ? transposed : (x: Node) => x;
  return call('cholesky', [a], (operand) => {
    const [matrix] = asFloats(operand);
    checkSquare('cholesky', matrix);
    const failure = failureOf('indefinite', given, matrix);
    return isVacant(matrix) ? matrix : turned(factorCholesky(turned(matrix), failure));
  });
}
