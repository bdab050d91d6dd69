// `lanework bench --watch`: runs on each save, against the last version that ran.
import { stat } from 'node:fs/promises';
import { LaneworkError } from '../errors.js';
import type { Axes, Shader } from '../shader-bench/options.js';
import { nextChange, settledStamps, stampsOf } from './bench-changes.js';
import { inputFiles, type BenchFlags } from './bench-flags.js';
import { readJob } from './bench-inputs.js';
import { cannotRun, checkOutputFiles, deliver, measure } from './bench-job.js';
import type { Job, Measured } from './bench-process.js';
import { fileError, reportFailure, stopSignals, UsageError, warn } from './exit.js';
import { nameOfInput } from './read-file.js';

async function checkWatchable(path: string): Promise<void> {
  try {
    if (path !== '-' && (await stat(path)).isFile()) return;
  } catch (error) {
    throw fileError('read', path, error);
  }
  throw new UsageError(`--watch reads its inputs again, and ${nameOfInput(path)} is not a file.`);
}

/** Both versions are timed now, in turns: a time from minutes ago would have drifted. */
async function measureAgainst(
  before: Shader<Axes> | undefined,
  job: Job,
  flags: BenchFlags,
  signal: AbortSignal,
): Promise<Measured> {
  const [now] = job.shaders;
  if (!before || before.wgsl === now.wgsl) return measure(job, flags, signal);
  const shaders = [
    { ...before, name: `${before.name} (before)` },
    { ...now, name: `${now.name} (now)` },
  ];
  try {
    return await measure({ ...job, shaders }, flags, signal);
  } catch (error) {
    if (!(error instanceof LaneworkError)) throw error;
    // The fault may lie with the old version, as when the inputs have changed to suit the new.
    const alone = await measure(job, flags, signal);
    warn(`this version could not be compared with the one before: ${error.message}`);
    return alone;
  }
}

async function runUntil(stop: AbortSignal, paths: string[], flags: BenchFlags): Promise<void> {
  const files = [...new Set(inputFiles(paths, flags))];
  // A second file or a baseline is already something to compare with.
  const comparesVersions = paths.length === 1 && !flags.baseline;
  let lastGood: Shader<Axes> | undefined;
  let stamps = await stampsOf(files);
  for (let isFirst = true; !stop.aborted; isFirst = false) {
    const run = new AbortController();
    const changed = nextChange(files, stamps, stop).then(() => run.abort());
    const isCurrent = (): boolean => !run.signal.aborted && !stop.aborted;
    try {
      const job = await readJob(paths, flags);
      const measured = await measureAgainst(lastGood, job, flags, run.signal);
      const { report } = measured;
      if (comparesVersions && !cannotRun(report, report.shaders.length - 1)) {
        [lastGood] = job.shaders;
      }
      await deliver(job, measured, flags);
    } catch (error) {
      // No save can mend the command line.
      if (isFirst && error instanceof UsageError) throw error;
      if (isCurrent()) reportFailure(error);
    }
    if (isCurrent()) {
      process.stderr.write(`lanework: watching ${files.join(', ')}. Ctrl-C stops.\n`);
    }
    await changed;

    const earlier = stamps;
    stamps = await settledStamps(files, stop);
    if (stop.aborted) return;
    const saved = files.filter((_, at) => stamps[at] !== earlier[at]).join(', ') || 'a file';
    const time = new Date().toTimeString().slice(0, 8);
    process.stderr.write(`\nlanework: ${saved} changed at ${time}.\n`);
  }
}

/** Resolves when the user stops it. A failed run is printed, and does not set the exit status. */
export async function watchBench(paths: string[], flags: BenchFlags): Promise<void> {
  for (const path of inputFiles(paths, flags)) await checkWatchable(path);
  await checkOutputFiles(flags);
  const watching = new AbortController();
  const stop = (): void => watching.abort();
  for (const signal of stopSignals) process.once(signal, stop);
  try {
    await runUntil(watching.signal, paths, flags);
  } finally {
    stop();
    for (const signal of stopSignals) process.off(signal, stop);
  }
}
