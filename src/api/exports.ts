// The whole public surface, except for createContext. Every type that it names is exported too.
export type { KernelCounters, KernelReport, KernelTiming } from '../backend.js';
export { LaneworkError, type ErrorCode } from '../errors.js';
export type { Bound, Slice } from '../expr/ops/slice.js';
export type { AdapterInfo } from '../gpu/device.js';
export type { Explanation } from '../runtime/explain.js';
export type { ContextInfo, ContextOptions } from '../runtime/options.js';
export type { Costs, Side } from '../schedule/cost.js';
export type { AdapterClass, MatmulPolicy, Policy, StreamPolicy } from '../schedule/policy.js';
export type { AdapterName, Tuning } from '../schedule/tuning.js';
export type {
  AnyDType,
  ArrayOf,
  ComplexDType,
  DType,
  OwnArrayOf,
  TypedArray,
} from '../tensor/dtype.js';
export type { HostData, NestedNumbers, Pixels, Strided } from '../tensor/host-data.js';
export type { Constants } from '../user-shader/constants.js';
export type { KernelLaunch } from '../user-shader/geometry.js';
export type { UniformValue } from '../user-shader/uniforms.js';
export type { ContextMethods } from './context-methods.js';
export type { Context, Stats } from './context.js';
export type { AnyOperand, DrawOptions, Expr, Operand, Tensor, View } from './expr.js';
export type { FormulaBinding } from './formulas.js';
export type * from './kernel-types.js';
export type { Evaluate, LazyTable, Values } from './lazy.js';
export type { AccumulateOptions, Exprs, LoopOptions, NextState, Operands } from './loops.js';
export type { Methods } from './methods.js';
export type * from './options.js';
export type { Profile, ProfileOptions } from './profile.js';
export type { RandomOptions } from './random-options.js';
export type * from './result-types.js';
export type { CsrData, SparseMatrix } from './sparse.js';
