import type { Constants } from '../user-shader/constants.js';
import type { UniformValue } from '../user-shader/uniforms.js';

/** How one shader is launched. */
export interface LaunchOptions {
  /** Needed only when the shader has several compute entry points. */
  entryPoint?: string;
  /** Values for `override` declarations. */
  constants?: Constants;
  /** Workgroups along x, y and z. By default, enough to cover `size`. */
  grid?: number | readonly number[];
  /** How many elements along x each invocation handles: a number, or the name of an override. */
  perInvocation?: number | string;
}

/** A shader with a name for messages, and launch options that apply to it alone. */
export interface Shader extends LaunchOptions {
  wgsl: string;
  name?: string;
}

export interface Progress {
  done: number;
  total: number;
  /** The work in hand, in a few words. */
  label: string;
}

export interface BenchOptions extends LaunchOptions {
  /**
   * The length of each runtime-sized array, and the number of invocations. `[width, height]` or
   * `[width, height, depth]` gives the invocations a shape, and the arrays the product.
   */
  size: number | readonly number[];
  /** Used and never destroyed. By default a device is opened for the run. */
  device?: GPUDevice;
  /** Values to try for overrides. Every combination is a row of the results. */
  sweep?: Record<string, readonly (number | boolean)[]>;
  /** By variable name: a length other than `size`, the contents, or `'zeros'`. */
  buffers?: Record<string, number | ArrayBufferView | 'zeros'>;
  /** By variable name, by `variable.member`, or by a member's name alone. */
  uniforms?: Record<string, UniformValue>;
  /** Seeds the data. Default 1. */
  seed?: number;
  /** How many timings to take of each row, at least 6. By default, as many as fit `budgetMs`. */
  samples?: number;
  /** The time to spend on timing each row. Default 500. */
  budgetMs?: number;
  /** `'clock'` passes over timestamp queries. */
  timer?: 'auto' | 'clock';
  /** The bytes that one dispatch moves, where the estimate from the buffers is wrong. */
  bytes?: number;
  /** Floats match when `|a - b| <= atol + rtol * |a|`. Defaults: 1e-4 and 1e-6. */
  rtol?: number;
  atol?: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}
