// The work of `lanework bench`: read the inputs, run the benchmark, and check its report.
import { resolve } from 'node:path';
import { LaneworkError } from '../errors.js';
import { decodeNpy } from '../io/npy/decode.js';
import { checkAgainst, checkSameSize, parseBaseline } from '../shader-bench/baseline.js';
import type { BenchOptions, Shader } from '../shader-bench/options.js';
import { reportPage } from '../shader-bench/present/page.js';
import { reportText } from '../shader-bench/present/terminal.js';
import { findings, softwareWarning, timedRows } from '../shader-bench/present/format.js';
import type { BenchReport } from '../shader-bench/report.js';
import type { Named } from './flag-values.js';
import { benchInChild } from './bench-process.js';
import { JobError, UsageError, warn } from './exit.js';
import { startProgress } from './progress.js';
import { atMost, kindOf, nameOfInput, readDocument, withFile } from './read-file.js';
import { print, printJson } from './standard-output.js';
import { checkWritable, writeFileSafely } from './write-file.js';

interface Flags extends Pick<
  BenchOptions,
  'sweep' | 'grid' | 'seed' | 'samples' | 'timer' | 'bytes' | 'rtol' | 'atol'
> {
  size?: number[];
  constant?: BenchOptions['constants'];
  uniform?: BenchOptions['uniforms'];
  buffer?: Named<number | string>;
  entry?: string[];
  perInvocation?: (number | string)[];
  budget?: number;
  json?: boolean;
  html?: string;
  baseline?: string;
  threshold?: number;
}

const defaultSize = [2 ** 20];
export const defaultThresholdPercent = 10;
const maxBufferBytes = 2 ** 31;

function checkFlags(paths: string[], flags: Flags): void {
  if (flags.threshold !== undefined && !flags.baseline) {
    throw new UsageError('--threshold needs --baseline.');
  }
  for (const [flag, values] of [
    ['--entry', flags.entry],
    ['--per-invocation', flags.perInvocation],
  ] as const) {
    if (values && values.length > paths.length) {
      throw new UsageError(`${flag} has ${values.length} values. Give one, or one for each file.`);
    }
  }
  const files = Object.values(flags.buffer ?? {}).filter(isFile);
  if (files.length > 0 && !flags.size) {
    throw new UsageError(`give --size with ${files[0]}, to say how many invocations to cover.`);
  }
  const { html } = flags;
  if (html && [...paths, ...files, flags.baseline].some((p) => p && resolve(p) === resolve(html))) {
    throw new UsageError(`--html would overwrite ${html}, which is an input. Choose another name.`);
  }
  if (html && /\.wgsl$/i.test(html)) {
    throw new UsageError(`--html takes the name of the page to write, and ${html} is a shader.`);
  }
}

const isFile = (value: number | string): value is string =>
  typeof value === 'string' && value !== 'zeros';

/** The numbers of a .npy file, or the bytes of a raw one. */
async function readBuffer(path: string): Promise<ArrayBufferView> {
  const name = nameOfInput(path);
  const bytes = await withFile(path, (file) => file.readAll(atMost(maxBufferBytes)));
  if (kindOf(path, bytes) === 'npy') {
    const { data } = decodeNpy(bytes, { name, onWarning: warn });
    // A Uint8Array would be treated as raw bytes.
    return data instanceof Uint8Array ? Uint16Array.from(data) : data;
  }
  if (/\.(bin|raw)$/i.test(path)) return bytes;
  throw new JobError(`${name} is not a .npy file. For raw bytes, give it a name ending in .bin.`);
}

async function readInputs(paths: string[], flags: Flags): Promise<[Shader[], BenchOptions]> {
  const shaders: Shader[] = [];
  for (const [index, path] of paths.entries()) {
    shaders.push({
      name: nameOfInput(path),
      wgsl: await readDocument(path, 'a WGSL shader'),
      entryPoint: flags.entry?.[index] ?? flags.entry?.[0],
      perInvocation: flags.perInvocation?.[index] ?? flags.perInvocation?.[0],
    });
  }
  const buffers = [];
  for (const [name, value] of Object.entries(flags.buffer ?? {})) {
    buffers.push([name, isFile(value) ? await readBuffer(value) : value]);
  }
  const { size = defaultSize, sweep, grid, seed, samples, timer, bytes, rtol, atol } = flags;
  const options: BenchOptions = {
    ...{ size, sweep, grid, seed, samples, timer, bytes, rtol, atol },
    buffers: Object.fromEntries(buffers),
    constants: flags.constant,
    uniforms: flags.uniform,
    budgetMs: flags.budget === undefined ? undefined : 1000 * flags.budget,
  };
  return [shaders, options];
}

/** A value out of range, such as `--samples 2`, is a usage error and not a failed job. */
async function checkRanges(options: BenchOptions): Promise<void> {
  // Imported lazily, so that other commands start without the WGSL parser.
  const { settingsFrom } = await import('../shader-bench/settings.js');
  try {
    settingsFrom(options);
  } catch (error) {
    throw error instanceof LaneworkError ? new UsageError(error.message) : error;
  }
}

/** Why the run counts as a failure, if it does. */
function failureOf(report: BenchReport): string | undefined {
  for (const [shader, { name }] of report.shaders.entries()) {
    if (timedRows(report).some((row) => row.shader === shader)) continue;
    return `${name} cannot run: ${report.results.find((row) => row.shader === shader)!.skipped}`;
  }
  const wrong = report.comparisons.find(({ output }) => output.matches === false);
  return (
    wrong && `the outputs differ: ${wrong.output.detail}. --rtol and --atol set the tolerance.`
  );
}

export async function runBench(
  file: string,
  other: string | undefined,
  flags: Flags,
): Promise<void> {
  const paths = other === undefined ? [file] : [file, other];
  checkFlags(paths, flags);
  const [shaders, options] = await readInputs(paths, flags);
  await checkRanges(options);
  const saved =
    flags.baseline &&
    parseBaseline(flags.baseline, await readDocument(flags.baseline, 'a baseline'));
  if (saved) checkSameSize(saved, [options.size].flat());
  if (flags.html) await checkWritable(flags.html);

  const progress = startProgress('bench', 100);
  const report = await benchInChild([shaders, options], ({ done, label }) =>
    progress.update(done, label),
  ).finally(progress.stop);
  const threshold = flags.threshold ?? defaultThresholdPercent;
  const baseline = saved ? checkAgainst(saved, report, threshold) : undefined;
  if (flags.json) {
    await printJson({ ...report, baseline });
    if (report.adapter.software) warn(softwareWarning);
  } else {
    await print([reportText(report, process.stdout.columns || 100, baseline)]);
  }
  if (flags.html) await writeFileSafely(flags.html, reportPage(report, baseline));

  const failure = failureOf(report);
  if (failure) throw new JobError(failure);
  if (baseline && !baseline.passed) {
    const reason = findings(report, baseline).findLast(({ bad }) => bad)!.text;
    throw new JobError(`the check against ${flags.baseline} failed. ${reason}`);
  }
}
