// The public types of `cx.kernel`, which runs a user's shader.
import type { Explanation } from '../runtime/explain.js';
import type { Constants } from '../user-shader/constants.js';
import type { KernelLaunch } from '../user-shader/geometry.js';
import type { UniformValue } from '../user-shader/uniforms.js';
import type { AnyDType, DType } from '../tensor/dtype.js';
import type { Expr } from './expr.js';

/** The options of `cx.kernel`. */
export interface KernelOptions {
  /** The shader's source. */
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
export type KernelBindings<D extends AnyDType = DType> = Record<string, Expr<D> | UniformValue>;

/**
 * {@link KernelBindings}, with a tensor, a `GPUTexture` or a view for each texture. A sampler takes a
 * `GPUSampler` or a descriptor, and if it is left out, is linear and clamps to the edge.
 */
export type KernelArguments = Record<
  string,
  Expr<AnyDType> | UniformValue | GPUTexture | GPUTextureView | GPUSampler | GPUSamplerDescriptor
>;

/** How a shader's output compares with its equivalent's. */
export interface KernelCheck {
  /**
   * Whether every output agrees: integers exactly, and floats within the tolerance.
   * A texture of a normalised format may be one level off.
   */
  matches: boolean;
  /** For each output that differs: how many elements do, and the first of them. */
  differences: { name: string; count: number; index: number; actual: number; expected: number }[];
}

/** A user's compute shader, ready to run on a context's tensors. */
export interface Kernel {
  /**
   * Issues the kernel in order with the context's other work, and returns at once.
   *
   * - `shape`: One invocation runs for each element of it. By default, the first output's.
   * - `grid`: Workgroups along x, y and z, in place of `shape`.
   */
  run(bindings: KernelArguments, launch?: KernelLaunch): void;
  /**
   * Runs the shader on copies, and compares what it wrote with `equivalent`.
   *
   * - `shape`, `grid`: As for `run`.
   * - `rtol`, `atol`: The relative and the absolute tolerance for floats.
   */
  check(
    bindings: KernelArguments,
    options?: KernelLaunch & { rtol?: number; atol?: number },
  ): Promise<KernelCheck>;
  /**
   * Where and how `run` would run. Nothing is run.
   *
   * - `shape`, `grid`: As for `run`.
   */
  explain(bindings: KernelArguments, launch?: KernelLaunch): Explanation;
}
