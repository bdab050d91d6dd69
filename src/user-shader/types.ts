import type { Expr } from '../api/expr.js';
import type { Explanation } from '../runtime/explain.js';
import type { Constants } from './constants.js';
import type { UniformValue } from './uniforms.js';

export interface KernelOptions {
  wgsl: string;
  /** What errors and profiles call the kernel. By default, its entry point. */
  name?: string;
  /** Needed only when the shader has several compute entry points. */
  entryPoint?: string;
  /** Values for `override` declarations. */
  constants?: Constants;
  /**
   * Values for the overrides that `@workgroup_size` names, along x, y and z. The scheduler chooses
   * those that have no value and no default.
   */
  block?: number | readonly number[];
  /**
   * The same work as expressions: for each written variable, a formula over the variables, or a
   * function that builds them all. It runs where there is no GPU, and `check` compares with it.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- Only the shader knows which are tensors.
  equivalent?: Record<string, string> | ((bindings: any) => Record<string, Expr>);
}

/** By variable name: a tensor for each storage buffer, and plain values for each uniform. */
export type KernelBindings = Record<string, Expr | UniformValue>;

export interface KernelLaunch {
  /** One invocation for each element, with x along the last axis. By default, the first output's. */
  shape?: readonly number[];
  /** Workgroups along x, y and z, in place of `shape`. */
  grid?: number | readonly number[];
}

export interface KernelCheck {
  matches: boolean;
  /** For each output that differs: how many elements do, and the first of them. */
  differences: { name: string; count: number; index: number; actual: number; expected: number }[];
}

/** A user's compute shader, ready to run on a context's tensors. */
export interface Kernel {
  /** Issues the kernel in order with the context's other work, and returns at once. */
  run(bindings: KernelBindings, launch?: KernelLaunch): void;
  /** Runs the shader on copies, and compares what it wrote with `equivalent`. */
  check(
    bindings: KernelBindings,
    options?: KernelLaunch & { rtol?: number; atol?: number },
  ): Promise<KernelCheck>;
  /** Where and how `run` would run. */
  explain(bindings: KernelBindings, launch?: KernelLaunch): Explanation;
}
