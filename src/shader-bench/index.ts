/**
 * Times and tunes shaders on this machine's GPU, in Node or in a browser.
 *
 * @packageDocumentation
 */

import { runBenchmark } from './benchmark.js';
import type { Axes, BenchOptions, Shader } from './options.js';
import type { BenchReport } from './report.js';

export type {
  AccessCounters,
  LineCounters,
  Race,
  ShaderCounters,
} from '../counters/shader-counters.js';
export type {
  Axes,
  BenchOptions,
  LaunchOptions,
  Output,
  Pass,
  Pixels,
  Progress,
  Shader,
} from './options.js';
export type {
  BenchReport,
  BenchResult,
  Comparison,
  OutputCheck,
  PassResult,
  Row,
  ShaderSummary,
  SkippedResult,
  TimedResult,
  WorkloadSummary,
} from './report.js';
export { tune } from './tune/tune.js';
export type {
  Entry,
  Measurement,
  TunablePart,
  TunedKernel,
  TuneOptions,
  TuneResult,
} from './tune/types.js';

/**
 * Times a WGSL compute shader on seeded data, once for each combination of `sweep`. A combination
 * that the device cannot run is a skipped row. Rejects with `shader` if the WGSL does not compile,
 * and with `unavailable` if there is no GPU.
 *
 * @example
 * const { results } = await benchShader(wgsl, { size: 1 << 20, sweep: { BLOCK: [64, 256] } });
 * for (const { constants, medianMs } of results) console.log(constants, medianMs);
 */
export function benchShader(
  shader: string | Shader<Axes>,
  options: BenchOptions<Axes>,
): Promise<BenchReport> {
  return runBenchmark([shader], options);
}

/**
 * Times two shaders alternately on the same data, and compares their speed and their outputs.
 * Variables are paired by name, or else by group and binding. Rejects as {@link benchShader} does.
 *
 * @example
 * const { comparisons } = await compareShaders(before, after, { size: 1 << 20 });
 * const { verdict, ratio, output } = comparisons[0];
 */
export function compareShaders(
  first: string | Shader<Axes>,
  second: string | Shader<Axes>,
  options: BenchOptions<Axes>,
): Promise<BenchReport> {
  return runBenchmark([first, second], options);
}
