/**
 * Linear algebra on stacks of matrices, with NumPy's meanings.
 * @packageDocumentation
 */
export { eigh, eigvalsh, lstsq, qr, svd, svdvals } from './decompositions.js';
export { cholesky, det, inv, slogdet, solve, solveTriangular } from './systems.js';
export type { EighOptions, LinalgOptions } from './types.js';
