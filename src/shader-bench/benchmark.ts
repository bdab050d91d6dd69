// A whole benchmark, of one shader or of two: prepare the rows, time them, and write the report.
import { LaneworkError } from '../errors.js';
import { Buffers } from './buffers.js';
import { createCopyJob } from './copy-job.js';
import { withDevice, type Session } from './device.js';
import type { BenchOptions, Shader } from './options.js';
import { Parameters } from './parameters.js';
import type { BenchReport, BenchResult, ShaderSummary } from './report.js';
import { prepareRows, prepareWorkloads, type ReadyRow } from './rows.js';
import { sampleInRounds, type Sampling, type Timing } from './sampling.js';
import { settingsFrom } from './settings.js';
import { compareTimes, median, quantile } from './statistics.js';
import { clockStopwatch, timestampStopwatch, type Job } from './stopwatch.js';
import { loadShader, type LoadedShader } from './loaded-shader.js';
import type { BenchEnv, Workload } from './workload.js';

/** The part of the progress bar that compiling and checking take. */
const preparationFraction = 0.15;

const gbPerSecond = (bytes: number, ms: number): number => bytes / ms / 1e6;

async function timeJobs(
  { device, buffers, settings }: BenchEnv,
  groups: Job[][],
  notes: Set<string>,
  reportProgress: (share: number, label: string) => void,
): Promise<Sampling & { timer: BenchReport['timer'] }> {
  const timers = [() => clockStopwatch(device)];
  if (settings.timer === 'auto' && device.features.has('timestamp-query')) {
    timers.unshift(() => timestampStopwatch(device, buffers));
  }
  for (const start of timers) {
    const watch = await start();
    const sampling = await sampleInRounds(watch, groups, settings, reportProgress).finally(
      watch.destroy,
    );
    if (sampling?.retaken) {
      notes.add(`${sampling.retaken} invalid timer readings were measured again.`);
    }
    if (sampling) return { ...sampling, timer: watch.kind };
    notes.add('The timestamps were zero or ran backwards, so the clock was used.');
  }
  throw new LaneworkError(
    'unavailable',
    'the clock is too coarse to time this. Use a larger size.',
  );
}

function timedResult(row: ReadyRow, { batch, samplesMs }: Timing, copyRate: number): BenchResult {
  const { shader, constants, block, grid, compileMs, bytes, output } = row;
  const medianMs = median(samplesMs);
  const [lower, upper] = [quantile(samplesMs, 0.25), quantile(samplesMs, 0.75)];
  const rate = gbPerSecond(bytes, medianMs);
  return {
    ...{ shader, constants, block, grid, skipped: null, medianMs },
    minMs: Math.min(...samplesMs),
    quartilesMs: [lower, upper],
    spread: (upper - lower) / medianMs,
    ...{
      compileMs,
      bytes,
      gbPerSecond: rate,
      copyShare: rate / copyRate,
      output,
      batch,
      samplesMs,
    },
  };
}

function summarise({ reflection, wgsl }: LoadedShader, { bindings }: Workload): ShaderSummary {
  const buffers = bindings.map(({ variable: { name, type, reads, writes }, contents }) => ({
    name,
    type: type.text,
    bytes: contents.length,
    reads,
    writes,
  }));
  return { name: reflection.label, entryPoint: reflection.entryPoint, wgsl, buffers };
}

async function measure(
  { adapter, checkAlive }: Session,
  env: BenchEnv,
  shaders: readonly (string | Shader)[],
  options: BenchOptions,
): Promise<BenchReport> {
  const { device, buffers, settings } = env;
  const notes = new Set<string>();
  let reached = 0;
  const reportProgress = (share: number, label: string): void => {
    settings.signal?.throwIfAborted();
    checkAlive();
    reached = Math.max(reached, Math.floor(100 * share));
    settings.onProgress?.({ done: reached, total: 100, label });
  };

  const loadedShaders: LoadedShader[] = [];
  for (const [index, shader] of shaders.entries()) {
    const name = shaders.length === 1 ? 'shader' : ['first', 'second'][index];
    loadedShaders.push(await loadShader(device, shader, name, options, notes));
  }
  const shared = options.constants ?? {};
  const workloads = await prepareWorkloads(env, loadedShaders, shared, notes);
  const combinations = await prepareRows(
    env,
    loadedShaders,
    workloads,
    shared,
    notes,
    (share, label) => reportProgress(preparationFraction * share, label),
  );

  const ready = combinations.map(({ rows }) => rows.filter((row) => row.skipped === null));
  const traffic = Math.max(0, ...ready.flat().map(({ bytes }) => bytes));
  const copy = await createCopyJob(device, buffers, traffic);
  const groups = [[copy.job], ...ready.map((rows) => rows.map(({ job }) => job))];
  const { timings, timer } = await timeJobs(env, groups, notes, (share, label) =>
    reportProgress(preparationFraction + (1 - preparationFraction) * share, label),
  );
  reportProgress(1, 'done');

  const samplesOf = ({ job }: { job: Job }): number[] => timings.get(job)!.samplesMs;
  const copyMs = median(samplesOf(copy));
  const copyRate = gbPerSecond(copy.bytes, copyMs);
  return {
    format: 'lanework-bench',
    version: 1,
    ...{ adapter, timer, size: settings.size, seed: settings.seed },
    shaders: loadedShaders.map((loaded, index) => summarise(loaded, workloads[index])),
    copy: { bytes: copy.bytes, medianMs: copyMs, gbPerSecond: copyRate },
    results: combinations
      .flatMap(({ rows }) => rows)
      .map((row) =>
        row.skipped === null ? timedResult(row, timings.get(row.job)!, copyRate) : row,
      ),
    comparisons: combinations.flatMap(({ constants, output }, index) => {
      if (!output) return [];
      const [first, second] = ready[index].map(samplesOf);
      return { constants, ...compareTimes(first, second), output };
    }),
    notes: [...notes],
  };
}

export async function runBenchmark(
  shaders: readonly (string | Shader)[],
  options: BenchOptions,
): Promise<BenchReport> {
  const settings = settingsFrom(options);
  settings.signal?.throwIfAborted();
  return withDevice(options.device ?? undefined, (session) => {
    const { device } = session;
    const buffers = new Buffers(device);
    const env = { device, buffers, settings, parameters: new Parameters(options.uniforms) };
    return measure(session, env, shaders, options).finally(() => buffers.destroy());
  });
}
