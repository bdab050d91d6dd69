import type { Constants } from '../user-shader/constants.js';
import type { UniformValue } from '../user-shader/uniforms.js';

/** How a shader is dispatched. */
export interface LaunchOptions {
  /** The entry point's name. Required only if the shader has several compute entry points. */
  entryPoint?: string;
  /** Values for `override` declarations. */
  constants?: Constants;
  /** The number of workgroups along x, y and z. Default: enough to cover `size`. */
  grid?: number | readonly number[];
  /**
   * The number of elements along x that each invocation handles, or the name of an `override` or
   * `const` that holds it. It divides the default grid. Default 1.
   */
  perInvocation?: number | string;
}

/**
 * A shader with its own launch options, which take precedence over those in {@link BenchOptions}.
 */
export interface Shader extends LaunchOptions {
  /** The WGSL source. */
  wgsl: string;
  /** Its name in the report and in errors. Default `'shader'`, or `'first'` and `'second'`. */
  name?: string;
}

/** What `onProgress` receives. */
export interface Progress {
  /** The work done so far, from 0 to `total`. It never decreases. */
  done: number;
  /** The value of `done` at the end: 100. */
  total: number;
  /** The current activity, such as `'compiling'` or `'round 3 of 24'`. */
  label: string;
}

/** The options of {@link benchShader} and {@link compareShaders}. */
export interface BenchOptions extends LaunchOptions {
  /**
   * The length of each runtime-sized array, and the number of invocations. `[width, height]` or
   * `[width, height, depth]` gives the invocations a shape, and the arrays the product.
   */
  size: number | readonly number[];
  /**
   * The device to run on, such as `cx.device`. It is not destroyed. If it is null or left out, a
   * device is opened for the run.
   */
  device?: GPUDevice | null;
  /** Values to try, by override name. Each combination, up to 1,024, is a row of the results. */
  sweep?: Record<string, readonly (number | boolean)[]>;
  /**
   * Storage buffers, by variable name: a length other than `size`, the contents, or `'zeros'`. A
   * `Uint8Array` or `DataView` is raw bytes; another typed array is converted to the variable's
   * type. Default: seeded floats in [0, 1), integers in [0, `size`), and atomics at 0.
   */
  buffers?: Record<string, number | ArrayBufferView | 'zeros'>;
  /**
   * Uniform values, by variable name, by `variable.member`, or by a member's name alone. One that
   * is left out gets the size if it is named like a length or a dimension, and otherwise 1. The
   * report's `notes` list these guesses.
   */
  uniforms?: Record<string, UniformValue>;
  /** The seed of the generated data, an integer from 0 to 2^32 - 1. Default 1. */
  seed?: number;
  /** Samples per row, from 6 to 10,000. Default: as many as fit `budgetMs`, from 12 to 1,000. */
  samples?: number;
  /** The time to spend sampling each row, in milliseconds, unless `samples` is set. Default 500. */
  budgetMs?: number;
  /** `'auto'`, the default, uses timestamp queries if it can. `'clock'` uses wall-clock time. */
  timer?: 'auto' | 'clock';
  /**
   * The bytes that one dispatch reads and writes, for GB/s. Default: estimated from the buffers.
   */
  bytes?: number;
  /**
   * The relative tolerance for float outputs, which match if
   * `|actual - expected| <= atol + rtol * |expected|`. Default 1e-4.
   */
  rtol?: number;
  /** The absolute tolerance for float outputs. Default 1e-6. */
  atol?: number;
  /** Cancels the run between samples. The promise rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called before each compilation and each sample, and once at the end. */
  onProgress?: (progress: Progress) => void;
}
