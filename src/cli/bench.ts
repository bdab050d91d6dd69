// `lanework bench`: times a WGSL compute shader, or compares two.
import { Option, type Command } from 'commander';
import { checkFlags, defaultThresholdPercent, type BenchFlags } from './bench-flags.js';
import { readJob } from './bench-inputs.js';
import { checkOutputFiles, deliver, measure } from './bench-job.js';
import { addChildCommand } from './bench-process.js';
import * as values from './bench-values.js';
import { watchBench } from './bench-watch.js';
import * as parse from './flag-values.js';

const help = `
With only a size, each runtime-sized array gets that many elements of seeded data, and the grid
covers that many invocations. Each flag that takes name=... may be repeated.

--sweep and --constant set an override, a const, or the sides in @workgroup_size, which are named
workgroup_size, workgroup_size_y and workgroup_size_z.

The exit status is 1 if a shader does not compile or cannot run, if two shaders' outputs differ,
or if a time or a count is worse than the baseline allows.

Examples:
  lanework bench saxpy.wgsl --size 1e6
  lanework bench saxpy.wgsl --size 2^22 --sweep BLOCK=32,64,256 --html report.html
  lanework bench sum.wgsl --sweep ITEMS=1,4,16 --per-invocation ITEMS --buffer total=zeros
  lanework bench blur.wgsl --size 1920x1080 --buffer image=photo.npy --uniform radius=3
  lanework bench blur.wgsl --texture source=photo.png --save result=blurred.png
  lanework bench matmul.wgsl --size 512x512 --sweep workgroup_size=8x8,16x16 --counters
  lanework bench scan.wgsl --size 65536 --passes scan,sums:1,add --define BLOCK=256
  lanework bench saxpy.wgsl --size 1e6 --watch
  lanework bench before.wgsl after.wgsl --size 1e6
  lanework bench saxpy.wgsl --size 1e6 --json > old.json
  lanework bench saxpy.wgsl --size 1e6 --baseline old.json --threshold 15`;

async function runBench(file: string, other: string | undefined, flags: BenchFlags): Promise<void> {
  const paths = other === undefined ? [file] : [file, other];
  await checkFlags(paths, flags);
  if (flags.watch) return watchBench(paths, flags);
  const job = await readJob(paths, flags);
  await checkOutputFiles(flags);
  await deliver(job, await measure(job, flags), flags);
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
    .option(
      '--size <n>',
      'elements to cover: 1e6, 2^20 or 1920x1080 (default: 2^20, or the size of a PNG)',
      parse.dimensions,
    )
    .option(
      '--sweep <name=a,b,...>',
      'values to try for an override, a const or workgroup_size: 32,64 or 8x8,16x16',
      named(values.sweep),
    )
    .option(
      '--constant <name=value>',
      'the value of an override, a const or workgroup_size',
      values.constants,
    )
    .option(
      '--define <name=text>',
      'text for a #define, #ifdef or ${name} in a template; a bare name means 1',
      values.defines,
    )
    .option(
      '--buffer <name=value>',
      'a length, a .npy, .bin or .png file, or "zeros"',
      named(parse.lengthOrFile),
    )
    .option(
      '--texture <name=value>',
      'a size such as 640x480, a .png or .npy file, or "zeros"',
      named(values.sidesOrFile),
    )
    .option('--uniform <name=value>', 'a uniform or a member: n=4, p.dir=0,1', named(parse.uniform))
    .option('--entry <name>', 'the entry point; "a,b" gives one for each file', listOf(String))
    .addOption(
      new Option(
        '--passes <a,b,...>',
        'entry points to run in order, each with its own grid or uniforms if need be: sums:1, step:k=4:j=2',
      )
        .argParser(values.passes)
        .conflicts('entry'),
    )
    .option(
      '--per-invocation <n>',
      'elements that each invocation handles: a number or a constant, or one for each axis, as in 4x4 or TMxTN; "a,b" gives one for each file',
      listOf(values.perInvocation),
    )
    .addOption(
      new Option('--grid <x,y,z>', 'workgroups to dispatch, instead of covering the size')
        .argParser(parse.dimensions)
        .conflicts('perInvocation'),
    )
    .option('--seed <n>', 'the seed of the data (default: 1)', parse.nonNegative)
    .optionsGroup('How to measure:')
    .option('--budget <seconds>', 'time to spend on each row (default: 0.5)', parse.nonNegative)
    .option('--samples <n>', 'samples per row, instead of a time budget', parse.count)
    .addOption(
      new Option('--timer <kind>', '"clock" uses wall-clock time, not timestamp queries').choices([
        'auto',
        'clock',
      ]),
    )
    .option('--allow-slow', "run a dispatch even if a driver's watchdog would end it")
    .option('--counters', 'count the use of memory by source line, and look for data races')
    .option('--bytes <n>', 'bytes that one dispatch moves (default: those it touched)', parse.count)
    .option('--rtol <x>', 'relative tolerance for float outputs (default: 1e-4)', parse.nonNegative)
    .option('--atol <x>', 'absolute tolerance for float outputs (default: 1e-6)', parse.nonNegative)
    .optionsGroup('Results:')
    .option('--json', 'print the report as JSON')
    .option('--html <file>', 'also write one self-contained page with charts')
    .option(
      '--save <name=file>',
      'write an output as .png, .npy or .bin; "a,b" gives one for each file',
      named(listOf(values.outputFile)),
    )
    .option('--watch', 'run again on each save, and compare with the version before')
    .option('--baseline <file>', 'fail if slower than this saved --json report, or if counts grew')
    .option(
      '--threshold <percent>',
      `how much slower is allowed (default: ${defaultThresholdPercent}, or any if counts are compared)`,
      parse.percentage,
    )
    .addHelpText('after', help)
    .action(runBench);
  addChildCommand(program);
}
