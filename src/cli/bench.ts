// `lanework bench`: times a WGSL compute shader, or compares two.
import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { checkAgainst, checkSameSize, parseBaseline } from '../shader-bench/baseline.js';
import type { BenchOptions, Shader } from '../shader-bench/options.js';
import { reportPage } from '../shader-bench/present/page.js';
import { reportText } from '../shader-bench/present/terminal.js';
import { findings, softwareWarning, timedRows } from '../shader-bench/present/words.js';
import type { BenchReport } from '../shader-bench/report.js';
import { readBufferFile, readText } from './bench-files.js';
import * as parse from './bench-flags.js';
import { addChildCommand, benchInChild } from './bench-process.js';
import { JobError, UsageError, warn } from './exit.js';
import { startProgress } from './progress.js';
import { checkWritable, writeFileSafely } from './write-file.js';

interface Flags extends Pick<
  BenchOptions,
  'sweep' | 'grid' | 'seed' | 'samples' | 'timer' | 'bytes' | 'rtol' | 'atol'
> {
  size?: number[];
  constant?: BenchOptions['constants'];
  uniform?: BenchOptions['uniforms'];
  buffer?: parse.Named<number | string>;
  entry?: string[];
  perInvocation?: (number | string)[];
  budget?: number;
  json?: boolean;
  html?: string;
  baseline?: string;
  threshold?: number;
}

const defaultSize = [2 ** 20];
const defaultThresholdPercent = 10;

const help = `
With only a size, each runtime-sized array gets that many elements of seeded data, and the grid
covers that many invocations. --sweep, --constant, --buffer and --uniform may be repeated.

The exit status is 1 if a shader does not compile or cannot run, if two shaders' outputs differ,
or if a time is past the baseline's threshold.

Examples:
  lanework bench saxpy.wgsl --size 1e6
  lanework bench saxpy.wgsl --size 2^22 --sweep BLOCK=32,64,256 --html report.html
  lanework bench sum.wgsl --sweep ITEMS=1,4,16 --per-invocation ITEMS --buffer total=zeros
  lanework bench blur.wgsl --size 1920x1080 --buffer image=photo.npy --uniform radius=3
  lanework bench before.wgsl after.wgsl --size 1e6
  lanework bench saxpy.wgsl --size 1e6 --json > old.json
  lanework bench saxpy.wgsl --size 1e6 --baseline old.json --threshold 15`;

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

async function readInputs(paths: string[], flags: Flags): Promise<[Shader[], BenchOptions]> {
  const shaders: Shader[] = [];
  for (const [index, name] of paths.entries()) {
    shaders.push({
      name,
      wgsl: await readText(name),
      entryPoint: flags.entry?.[index] ?? flags.entry?.[0],
      perInvocation: flags.perInvocation?.[index] ?? flags.perInvocation?.[0],
    });
  }
  const buffers = [];
  for (const [name, value] of Object.entries(flags.buffer ?? {})) {
    buffers.push([name, isFile(value) ? await readBufferFile(value) : value]);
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

async function bench(file: string, other: string | undefined, flags: Flags): Promise<void> {
  const paths = other === undefined ? [file] : [file, other];
  checkFlags(paths, flags);
  const [shaders, options] = await readInputs(paths, flags);
  const saved = flags.baseline && parseBaseline(flags.baseline, await readText(flags.baseline));
  if (saved) checkSameSize(saved, [options.size].flat());
  if (flags.html) await checkWritable(flags.html);

  const progress = startProgress('bench', 100);
  const report = await benchInChild([shaders, options], ({ done, label }) =>
    progress.update(done, label),
  ).finally(progress.stop);
  const threshold = flags.threshold ?? defaultThresholdPercent;
  const baseline = saved ? checkAgainst(saved, report, threshold) : undefined;
  if (flags.json) {
    process.stdout.write(`${JSON.stringify({ ...report, baseline }, null, 2)}\n`);
    if (report.adapter.software) warn(softwareWarning);
  } else {
    process.stdout.write(reportText(report, process.stdout.columns || 100, baseline));
  }
  if (flags.html) await writeFileSafely(flags.html, reportPage(report, baseline));

  const failure = failureOf(report);
  if (failure) throw new JobError(failure);
  if (baseline && !baseline.passed) {
    const reason = findings(report, baseline).findLast(({ bad }) => bad)!.text;
    throw new JobError(`the check against ${flags.baseline} failed. ${reason}`);
  }
}

export function addBenchCommand(program: Command): void {
  const { named, listOf } = parse;
  program
    .command('bench')
    .summary('time a WGSL compute shader, or compare two')
    .description('Time a WGSL compute shader on this GPU, or compare two for speed and output.')
    .argument('<file>', 'the shader')
    .argument('[other]', 'a second shader, to compare with the first')
    .optionsGroup('What to run:')
    .option('--size <n>', 'elements to cover: 1e6, 2^20 or 1920x1080 (default: 2^20)', parse.sides)
    .option(
      '--sweep <name=a,b,...>',
      'values to try for an override',
      named(listOf(parse.constant)),
    )
    .option('--constant <name=value>', 'the value of an override', named(parse.constant))
    .option(
      '--buffer <name=value>',
      'a length, a .npy or .bin file, or "zeros"',
      named(parse.lengthOrFile),
    )
    .option('--uniform <name=value>', 'a uniform or a member: n=4, p.dir=0,1', named(parse.uniform))
    .option('--entry <name>', 'the entry point; "a,b" gives one for each file', listOf(String))
    .option(
      '--per-invocation <n>',
      'elements that each invocation handles: a number or an override; "a,b" gives one for each file',
      listOf(parse.countOrName),
    )
    .addOption(
      new Option('--grid <x,y,z>', 'workgroups to dispatch, in place of covering the size')
        .argParser(parse.sides)
        .conflicts('perInvocation'),
    )
    .option('--seed <n>', 'the seed of the data (default: 1)', parse.nonNegative)
    .optionsGroup('How to measure:')
    .option('--budget <seconds>', 'time to spend on each row (default: 0.5)', parse.nonNegative)
    .option('--samples <n>', 'timings of each row, in place of a budget', parse.count)
    .addOption(
      new Option('--timer <kind>', '"clock" passes over timestamp queries').choices([
        'auto',
        'clock',
      ]),
    )
    .option('--bytes <n>', 'bytes that one dispatch moves (default: estimated)', parse.count)
    .option('--rtol <x>', 'relative tolerance for float outputs (default: 1e-4)', parse.nonNegative)
    .option('--atol <x>', 'absolute tolerance for float outputs (default: 1e-6)', parse.nonNegative)
    .optionsGroup('Results:')
    .option('--json', 'print the report as JSON')
    .option('--html <file>', 'also write one self-contained page with charts')
    .option('--baseline <file>', 'fail if slower than this saved --json report')
    .option(
      '--threshold <percent>',
      `how much slower is allowed (default: ${defaultThresholdPercent})`,
      parse.percentage,
    )
    .addHelpText('after', help)
    .action(bench);
  addChildCommand(program);
}
