// A whole benchmark, of one shader or of two: prepare the rows, time them, and write the report.
import { LaneworkError } from '../errors.js';
import type { Baseline } from './baseline/parse.js';
import { checkSameGrids, checkSameInputs } from './baseline/workload.js';
import { Buffers } from './buffers.js';
import { createCopyJob } from './copy-job.js';
import { withDevice, type Session } from './device.js';
import type { BenchEnv } from './env.js';
import { asShader } from './loaded-shader.js';
import type { Axes, BenchOptions, Shader } from './options.js';
import { ProgressReporter } from './progress.js';
import type { BenchReport, BenchResult } from './report.js';
import { Rows, type ReadyRow } from './rows.js';
import { sampleInRounds, usualRounds, type Sampling, type Timing } from './sampling.js';
import { settingsFrom } from './settings.js';
import { setUp } from './setup.js';
import { featuresOf } from './source/features.js';
import { asOptions, type Spelling } from './spelling.js';
import { compareTimes, median } from './statistics.js';
import { clockStopwatch, encodeSteps, timestampStopwatch, type Job } from './stopwatch.js';
import { bytesOfRow, gbPerSecond, guessesNote, passResults, timedResult } from './summary.js';

/** What the command line adds to a program's options. */
export interface Caller {
  spelling?: Spelling;
  /** The run takes over its guesses, and is refused if its workload is another. */
  baseline?: Baseline;
}

/** The part of the progress bar that compiling and checking take. */
const preparationFraction = 0.15;

async function timeJobs(
  { device, buffers, settings, notes, announce }: BenchEnv,
  groups: Job[][],
  reportProgress: (share: number, label: string) => void,
): Promise<Sampling & { timer: BenchReport['timer'] }> {
  const timers = [() => clockStopwatch(device)];
  if (settings.timer === 'auto' && device.features.has('timestamp-query')) {
    timers.unshift(() => timestampStopwatch(device, buffers));
  }
  for (const start of timers) {
    const watch = await start();
    const sampling = await sampleInRounds(
      watch,
      groups,
      settings,
      reportProgress,
      announce,
    ).finally(watch.destroy);
    if (sampling?.retaken) {
      notes.add(`${sampling.retaken} invalid timer readings were measured again.`);
    }
    const taken = sampling?.timings.get(groups[0][0])?.samplesMs.length ?? usualRounds;
    if (taken < usualRounds && settings.samples === undefined) {
      notes.add(
        `A dispatch is slow, so each row has only ${taken} samples, to keep near the budget.`,
      );
    }
    if (sampling) return { ...sampling, timer: watch.kind };
    notes.add('The timestamps were zero or ran backwards, so the clock was used.');
  }
  throw new LaneworkError(
    'unavailable',
    'the clock is too coarse to time this. Use a larger size.',
  );
}

/** Each pass by itself, after those before it have run untimed. */
function jobsOfPasses({ job, passes }: ReadyRow): Job[] {
  return passes.map((pass, place) => ({
    steps: [pass],
    isPart: true,
    prepare(encoder) {
      job.prepare!(encoder);
      encodeSteps(encoder, passes.slice(0, place));
    },
  }));
}

async function measure(
  { adapter }: Session,
  env: BenchEnv,
  progress: ProgressReporter,
  {
    shaders,
    options,
    baseline,
  }: { shaders: readonly Shader<Axes>[]; options: BenchOptions<Axes>; baseline?: Baseline },
): Promise<BenchReport> {
  const { device, buffers, settings, notes } = env;
  const { assumed, workloads, summaries } = await setUp(env, shaders, options, baseline);
  if (baseline) checkSameInputs(baseline, summaries);
  const rows = new Rows(env, workloads, assumed);
  const combinations = await rows.prepare((share, label) =>
    progress.report(preparationFraction * share, label),
  );
  const ready = combinations.map((each) => each.rows.filter((row) => row.skipped === null));
  if (baseline) checkSameGrids(baseline, summaries, ready.flat());

  const bytesOf = (row: ReadyRow): number => settings.bytes ?? bytesOfRow(row);
  const copy = await createCopyJob(device, buffers, Math.max(0, ...ready.flat().map(bytesOf)));
  const inPasses = ready.flat().filter(({ shader }) => assumed[shader].loaded.hasPasses);
  const parts = new Map(inPasses.map((row) => [row, jobsOfPasses(row)]));
  const groups = [
    [copy.job],
    ...ready.map((each) => each.map(({ job }) => job)),
    ...[...parts.values()].flat().map((job) => [job]),
  ];
  const { timings, timer } = await timeJobs(env, groups, (share, label) =>
    progress.report(preparationFraction + (1 - preparationFraction) * share, label),
  );
  progress.report(1, 'done');

  const timingOf = (job: Job): Timing => timings.get(job)!;
  const copyMs = median(timingOf(copy.job).samplesMs);
  const copyRate = gbPerSecond(copy.bytes, copyMs);
  const resultOf = (row: ReadyRow): BenchResult => ({
    ...timedResult(row, timingOf(row.job), { bytes: bytesOf(row), copyRate }),
    ...(parts.has(row) && { passes: passResults(row, parts.get(row)!.map(timingOf)) }),
  });
  const warnings = [...new Set(rows.warnings.values())];
  return {
    format: 'lanework-bench',
    version: 1,
    ...{ warnings, adapter, timer, size: settings.size, seed: settings.seed, shaders: summaries },
    copy: { bytes: copy.bytes, medianMs: copyMs, gbPerSecond: copyRate },
    results: combinations
      .flatMap((each) => each.rows)
      .map((row) => (row.skipped === null ? resultOf(row) : row)),
    comparisons: combinations.flatMap(({ constants, output }, index) => {
      if (!output) return [];
      const [first, second] = ready[index].map(({ job }) => timingOf(job).samplesMs);
      return { constants, ...compareTimes(first, second), output };
    }),
    notes: [...warnings, ...notes, ...guessesNote(summaries)],
  };
}

export async function runBenchmark(
  given: readonly (string | Shader<Axes>)[],
  options: BenchOptions<Axes>,
  { spelling: spell = asOptions, baseline }: Caller = {},
): Promise<BenchReport> {
  const settings = settingsFrom(options, given.length);
  const { signal } = settings;
  signal?.throwIfAborted();
  const shaders = given.map(asShader);
  const features = shaders.flatMap(({ wgsl }) =>
    typeof wgsl === 'string' ? featuresOf(wgsl) : [],
  );
  if (settings.textures.size > 0) features.push('float32-filterable');
  const work = (session: Session): Promise<BenchReport> => {
    const { device, adapter } = session;
    const buffers = new Buffers(device);
    const progress = new ProgressReporter(settings, session.checkAlive);
    const env: BenchEnv = {
      ...{ device, isSoftware: adapter.software, buffers, settings, spell, notes: new Set() },
      checkRunning: () => progress.checkRunning(),
      announce: (dispatchMs, totalMs) => progress.announce(dispatchMs, totalMs),
    };
    return measure(session, env, progress, { shaders, options, baseline }).finally(() =>
      buffers.destroy(),
    );
  };
  return withDevice(options.device ?? undefined, work, { features, signal });
}
