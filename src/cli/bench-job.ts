// One run of `lanework bench`: measure, write the results, and judge them.
import { checkAgainst } from '../shader-bench/baseline.js';
import type { Progress } from '../shader-bench/options.js';
import { findings } from '../shader-bench/present/findings.js';
import { softwareWarning } from '../shader-bench/present/format.js';
import { reportPage } from '../shader-bench/present/page.js';
import { reportText } from '../shader-bench/present/terminal.js';
import type { BenchReport } from '../shader-bench/report.js';
import { defaultThresholdPercent, outputFiles, type BenchFlags } from './bench-flags.js';
import { benchInChild, type Job, type Measured } from './bench-process.js';
import { saveOutputs, savesOf } from './bench-save.js';
import { JobError, warn } from './exit.js';
import { startProgress } from './progress.js';
import { print, printJson } from './standard-output.js';
import { checkWritable, writeFileSafely } from './write-file.js';

export async function checkOutputFiles(flags: BenchFlags): Promise<void> {
  for (const { path } of outputFiles(flags)) await checkWritable(path);
}

export async function measure(
  job: Job,
  flags: BenchFlags,
  signal?: AbortSignal,
): Promise<Measured> {
  const bar = startProgress('bench', 100);
  const onProgress = ({ done, label, notice }: Progress): void => {
    if (notice) bar.notice(notice);
    bar.update(done, label);
  };
  try {
    const wanted = savesOf(flags, job.shaders.length);
    return await benchInChild({ ...job, wanted }, onProgress, signal);
  } finally {
    bar.stop();
  }
}

/** Why none of a shader's rows ran, if none did. */
export function cannotRun({ shaders, results }: BenchReport, shader: number): string | undefined {
  const rows = results.filter((row) => row.shader === shader);
  if (rows.some(({ skipped }) => skipped === null)) return undefined;
  return `${shaders[shader].name} cannot run: ${rows[0].skipped}`;
}

/** Prints the report and writes the files. Then it throws if the run counts as a failure. */
export async function deliver(job: Job, measured: Measured, flags: BenchFlags): Promise<void> {
  const { report } = measured;
  const { threshold = defaultThresholdPercent } = flags;
  const baseline =
    job.baseline &&
    checkAgainst(job.baseline, report, threshold, { timeIsGate: flags.threshold !== undefined });
  if (flags.json) {
    const json = { ...report, baseline };
    // A line for each run lets a reader take them as they come.
    await (flags.watch ? print([`${JSON.stringify(json)}\n`]) : printJson(json));
    for (const warning of report.warnings) warn(warning);
    if (report.adapter.software) warn(softwareWarning);
  } else {
    await print([reportText(report, process.stdout.columns || 100, baseline)]);
  }
  if (flags.html) await writeFileSafely(flags.html, reportPage(report, baseline));

  const stopped = report.shaders.map((_, shader) => cannotRun(report, shader)).find(Boolean);
  if (stopped) throw new JobError(stopped);
  // Outputs that differ are saved too: they are the ones to look at.
  await saveOutputs(measured, flags);
  const wrong = report.comparisons.find(({ output }) => output.matches === false);
  if (wrong) {
    throw new JobError(
      `the outputs differ: ${wrong.output.detail}. --rtol and --atol set the tolerance.`,
    );
  }
  if (baseline && !baseline.passed) {
    const reason = findings(report, baseline).findLast(({ bad }) => bad)!.text;
    throw new JobError(`the check against ${flags.baseline} failed. ${reason}`);
  }
}
