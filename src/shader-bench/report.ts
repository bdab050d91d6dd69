// What a benchmark gives back. It is plain JSON, and `lanework bench --json` prints it as it is.
import type { Constants } from '../user-shader/constants.js';

export interface BenchReport {
  format: 'lanework-bench';
  version: 1;
  adapter: {
    vendor: string;
    architecture: string;
    device: string;
    description: string;
    /** A CPU imitating a GPU. Its times say nothing about hardware. */
    software: boolean;
  };
  timer: 'timestamp-query' | 'clock';
  size: number[];
  seed: number;
  shaders: ShaderSummary[];
  /** A plain copy of about as many bytes, timed in turn with the shaders. */
  copy: { bytes: number; medianMs: number; gbPerSecond: number };
  /** One row for each combination of constants and each shader. */
  results: BenchResult[];
  /** From `compareShaders`: one for each combination that both shaders could run. */
  comparisons: Comparison[];
  /** What was assumed, and what looks wrong. */
  notes: string[];
}

export interface ShaderSummary {
  name: string;
  entryPoint: string;
  wgsl: string;
  buffers: { name: string; type: string; bytes: number; reads: boolean; writes: boolean }[];
}

interface Row {
  /** An index into `shaders`. */
  shader: number;
  constants: Constants;
  block: number[];
  grid: number[];
}

/** Times are for one dispatch. */
export interface TimedResult extends Row {
  skipped: null;
  medianMs: number;
  minMs: number;
  /** The lower and upper quartiles. */
  quartilesMs: [number, number];
  /** The distance between the quartiles, over the median. */
  spread: number;
  samplesMs: number[];
  /** The dispatches in each sample. */
  batch: number;
  /** Compiling the text and building this row's pipeline. No other time includes it. */
  compileMs: number;
  bytes: number;
  gbPerSecond: number;
  /** `gbPerSecond` over the copy's. */
  copyShare: number;
  /** This row's output against that of the same shader's first row, which itself has null. */
  output: OutputCheck | null;
}

export interface SkippedResult extends Row {
  /** Why the device cannot run this combination. */
  skipped: string;
  medianMs: null;
}

export type BenchResult = TimedResult | SkippedResult;

export interface OutputCheck {
  /** null when there was nothing to compare. */
  matches: boolean | null;
  /** In words, with the first number that differs. */
  detail: string;
}

export interface Comparison {
  constants: Constants;
  /** The second shader's time over the first's. */
  ratio: number;
  /** The 95% confidence interval of the ratio. */
  interval: [number, number];
  /** Said of the second shader. */
  verdict: 'faster' | 'slower' | 'no difference';
  output: OutputCheck;
}
