import type { Constants } from '../user-shader/constants.js';
import type { UniformValue } from '../user-shader/uniforms.js';

/** One entry point among several that run in order. */
export interface Pass extends Pick<LaunchOptions, 'grid'> {
  /** Its name. */
  entryPoint: string;
  /** Uniform values for this pass alone, named as in {@link BenchOptions.uniforms}. */
  uniforms?: Record<string, UniformValue>;
}

/** The contents of a texture, or of a variable after a run. */
export interface Pixels {
  /** The numbers, in row-major order. */
  data: Uint8Array | Uint16Array | Uint32Array | Int32Array | Float32Array | Float64Array;
  /** For a texture, `[height, width]` or `[height, width, channels]`. Depth or layers come first. */
  shape: readonly number[];
}

/** What `onOutput` receives: a buffer or a texture, as one run of a shader left it. */
export interface Output extends Pixels {
  /** An index into the report's `shaders`. */
  shader: number;
  /** The variable's name. */
  name: string;
}

/**
 * A value for x, y and z. `benchShader` and `compareShaders` take these. To keep one in a typed
 * variable, give this to the type, as in `BenchOptions<Axes>`.
 */
export type Axes = readonly (number | string)[];

/** How a shader is dispatched. */
export interface LaunchOptions<Lists extends Axes = never> {
  /** The entry point's name. Required only if the shader has several compute entry points. */
  entryPoint?: string;
  /**
   * In place of `entryPoint`: entry points that run in order on the same buffers. Each is timed,
   * and so is the whole.
   */
  passes?: readonly (string | Pass)[];
  /** Text for the `#define`, `#ifdef` and `${NAME}` of a template, by name. */
  defines?: Record<string, string>;
  /**
   * Values for `override` and `const` declarations. `workgroup_size`, `workgroup_size_y` and
   * `workgroup_size_z` replace the sides in `@workgroup_size`.
   */
  constants?: Constants;
  /** The number of workgroups along x, y and z. Default: enough to cover `size`. */
  grid?: number | readonly number[];
  /**
   * The number of elements along x that each invocation handles, or the name of an `override` or
   * `const` that holds it. A list gives x, y and z. It divides the default grid. Default 1.
   */
  perInvocation?: number | string | Lists;
}

/**
 * A shader with its own launch options, which take precedence over those in {@link BenchOptions}.
 */
export interface Shader<Lists extends Axes = never> extends LaunchOptions<Lists> {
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
  /** Set once, if the run will take far longer than its budget: a sentence that says how long. */
  notice?: string;
}

/** The options of {@link benchShader} and {@link compareShaders}. */
export interface BenchOptions<Lists extends Axes = never> extends LaunchOptions<Lists> {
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
  /**
   * Values to try, named as in `constants`. Each combination, up to 1,024, is a row of the results.
   * A value of `workgroup_size` may be a list of sides, such as `[16, 16]`.
   */
  sweep?: Record<string, readonly (number | boolean | Lists)[]>;
  /**
   * Storage buffers, by variable name: a length other than `size`, the contents, or `'zeros'`. A
   * `Uint8Array` or `DataView` is raw bytes; another typed array is converted to the variable's
   * type. Default: seeded floats in [0, 1), integers in [0, `size`), and atomics at 0.
   */
  buffers?: Record<string, number | ArrayBufferView | 'zeros'>;
  /**
   * Textures, by variable name: `[width, height]` or `[width, height, depth]` other than the
   * size's, the contents, or `'zeros'`. Default: seeded texels.
   */
  textures?: Record<string, readonly number[] | Pixels | 'zeros'>;
  /**
   * Uniform values, by variable name, by `variable.member`, or by a member's name alone. One that
   * is left out is guessed, from its name and its use. The report's `notes` list these guesses.
   */
  uniforms?: Record<string, UniformValue>;
  /** The seed of the generated data, an integer from 0 to 2^32 - 1. Default 1. */
  seed?: number;
  /** Samples per row, from 6 to 10,000. Default: as many as fit `budgetMs`, from 3 to 1,000. */
  samples?: number;
  /** The time to spend sampling each row, in milliseconds, unless `samples` is set. Default 500. */
  budgetMs?: number;
  /** `'auto'`, the default, uses timestamp queries if it can. `'clock'` uses wall-clock time. */
  timer?: 'auto' | 'clock';
  /** Runs a dispatch that is expected to take so long that a driver's watchdog would end it. */
  allowSlow?: boolean;
  /** Gives each row `counters`: its use of memory by source line, and its data races. */
  counters?: boolean;
  /** The bytes that one dispatch reads and writes, for GB/s. Default: those that it touched. */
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
  /** Called with each buffer and texture that a shader writes, after its first row has run once. */
  onOutput?: (output: Output) => void;
}
