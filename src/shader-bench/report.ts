import type { ShaderCounters } from '../counters/shader-counters.js';
import type { Constants } from '../user-shader/constants.js';

/** The result of a benchmark. It is plain JSON, and is what `lanework bench --json` prints. */
export interface BenchReport {
  /** Identifies a saved report. */
  format: 'lanework-bench';
  /** The version of the format. Fields may be added within a version. */
  version: 1;
  /** The GPU that was measured. A string that the browser or driver withholds is empty. */
  adapter: {
    /** `GPUAdapterInfo.vendor`. */
    vendor: string;
    /** `GPUAdapterInfo.architecture`. */
    architecture: string;
    /** `GPUAdapterInfo.device`. */
    device: string;
    /** `GPUAdapterInfo.description`. */
    description: string;
    /** Whether the GPU is emulated on the CPU. If so, its times say nothing about hardware. */
    software: boolean;
  };
  /** How the samples were timed: by GPU timestamp queries, or by wall-clock time. */
  timer: 'timestamp-query' | 'clock';
  /** The `size` option, as a list of one to three lengths. */
  size: number[];
  /** The seed of the generated data. */
  seed: number;
  /** The shader, or the two that were compared, in the order given. */
  shaders: ShaderSummary[];
  /** The bandwidth reference: a plain copy of about as many bytes, timed in the same rounds. */
  copy: {
    /** The bytes read plus the bytes written. */
    bytes: number;
    /** The median time of one copy, in milliseconds. */
    medianMs: number;
    /** The bandwidth, in 10^9 bytes per second. */
    gbPerSecond: number;
  };
  /** One row for each combination of constants and each shader. */
  results: BenchResult[];
  /** From `compareShaders`: one for each combination that both shaders could run. */
  comparisons: Comparison[];
  /** Why the times and comparisons may mean little, each with the setting that would settle it. */
  warnings: string[];
  /** The `warnings`, and then assumptions such as guessed uniforms, and the compiler's warnings. */
  notes: string[];
}

/** A shader that was measured. */
export interface ShaderSummary {
  /** The name that was given, or the default one. */
  name: string;
  /** The entry point that was run, or the passes with commas between them. */
  entryPoint: string;
  /** The WGSL source, with a template filled in. */
  wgsl: string;
  /** The storage buffers, uniform buffers and textures that it uses. */
  buffers: {
    /** The variable's name. */
    name: string;
    /** Its WGSL type, such as `array<f32>`. */
    type: string;
    /** The size of the buffer that was bound to it. */
    bytes: number;
    /** Whether the shader reads it. */
    reads: boolean;
    /** Whether the shader writes it. */
    writes: boolean;
  }[];
  /** What it was run on. A baseline with another workload is refused. */
  workload: WorkloadSummary;
}

/** The inputs of a shader. */
export interface WorkloadSummary {
  /** The numbers of each uniform, by `variable.member`. A pass's own start with its place: `2:`. */
  uniforms: Record<string, number[]>;
  /** The keys of `uniforms` whose values were not given. */
  guessed: string[];
  /** Each storage buffer and texture, by name: its size, and where its contents came from. */
  contents: Record<string, string>;
  /** The text that filled in a template. */
  defines: Record<string, string>;
  /** The elements per invocation, as they were given. Null if a grid was given instead. */
  perInvocation: (number | string)[] | null;
}

/** The fields of every result, timed or skipped: one shader with one combination of constants. */
export interface Row {
  /** An index into the report's `shaders`. */
  shader: number;
  /** The override values that were set: given, swept, or chosen for an open workgroup size. */
  constants: Constants;
  /** The workgroup size along x, y and z. */
  block: number[];
  /** The number of workgroups along x, y and z. Empty if `block` exceeds the device's limits. */
  grid: number[];
}

/** One pass of a row, timed by itself on what the passes before it wrote. */
export interface PassResult extends Pick<
  TimedResult,
  'block' | 'grid' | 'medianMs' | 'spread' | 'bytes' | 'gbPerSecond'
> {
  /** Its name. */
  entryPoint: string;
}

/** A row that ran. Times are in milliseconds, and for one dispatch or one run of all the passes. */
export interface TimedResult extends Row {
  /** Always null, which distinguishes this from a {@link SkippedResult}. */
  skipped: null;
  /** The median of `samplesMs`. */
  medianMs: number;
  /** The fastest sample. */
  minMs: number;
  /** The lower and upper quartiles. */
  quartilesMs: [number, number];
  /** The interquartile range divided by the median. */
  spread: number;
  /** Each sample, in the order measured: the time of a batch divided by `batch`. */
  samplesMs: number[];
  /** The number of dispatches in each sample. */
  batch: number;
  /** The time to compile the module and create this row's pipeline. No other time includes it. */
  compileMs: number;
  /** The bytes that one dispatch reads and writes: the `bytes` option, or else those touched. */
  bytes: number;
  /** The bandwidth at the median time, in 10^9 bytes per second. */
  gbPerSecond: number;
  /** `gbPerSecond` as a fraction of the copy's. Near 1, the shader is bound by memory bandwidth. */
  copyShare: number;
  /** The output compared with that of the same shader's first timed row. Null for that row. */
  output: OutputCheck | null;
  /** With the `passes` option: each of them. The row's `block` and `grid` are the first one's. */
  passes?: PassResult[];
  /** With the `counters` option. Null if the shader cannot be counted, and a note says why. */
  counters?: ShaderCounters | null;
}

/** A row that the device could not run. */
export interface SkippedResult extends Row {
  /** Why the device cannot run this combination. */
  skipped: string;
  /** Always null, since nothing was timed. */
  medianMs: null;
}

/** One row of a report. `skipped === null` narrows it to a {@link TimedResult}. */
export type BenchResult = TimedResult | SkippedResult;

/** A comparison of the buffers that two runs wrote. */
export interface OutputCheck {
  /**
   * Whether integers are equal and floats within tolerance. Null if there is nothing to compare.
   */
  matches: boolean | null;
  /** False if the outputs agree, but the workload was too trivial for that to mean much. */
  conclusive: boolean;
  /** A description, with the first number that differs if there is one. */
  detail: string;
}

/** The second shader compared with the first, for one combination of the sweep. */
export interface Comparison {
  /** The swept values. Empty if there is no sweep. */
  constants: Constants;
  /**
   * The median of the second shader's time divided by the first's. Below 1, the second is faster.
   */
  ratio: number;
  /** The 95% confidence interval of the ratio. */
  interval: [number, number];
  /** Describes the second shader. `'no difference'` unless all of `interval` is over 1% from 1. */
  verdict: 'faster' | 'slower' | 'no difference';
  /** The second shader's output compared with the first's. */
  output: OutputCheck;
}
