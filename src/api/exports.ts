// The whole public surface, but for createContext, which each entry point defines.
export { LaneworkError, type ErrorCode } from '../errors.js';
export type { Kernel, KernelOptions } from '../user-shader/types.js';
export type { Explanation } from '../runtime/explain.js';
export type { ContextInfo, ContextOptions } from '../runtime/options.js';
export type { Tuning } from '../schedule/tuning.js';
export type { DType, TypedArray } from '../tensor/dtype.js';
export type { Context } from './context.js';
export type { Expr, Tensor, View } from './expr.js';
export type { LazyTable } from './lazy.js';
export type { Operand } from './methods.js';
export type { Profile } from './profile.js';
export type { SparseMatrix } from './sparse.js';
