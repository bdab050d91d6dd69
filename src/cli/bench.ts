// `lanework bench`: times a WGSL compute shader, or compares two.
import { Option, type Command } from 'commander';
import { defaultThresholdPercent, runBench } from './bench-job.js';
import { addChildCommand } from './bench-process.js';
import * as parse from './flag-values.js';

const help = `
With only a size, each runtime-sized array gets that many elements of seeded data, and the grid
covers that many invocations. --sweep, --constant, --buffer and --uniform may be repeated.

The exit status is 1 if a shader does not compile or cannot run, if two shaders' outputs differ,
or if a time exceeds the baseline's threshold.

Examples:
  lanework bench saxpy.wgsl --size 1e6
  lanework bench saxpy.wgsl --size 2^22 --sweep BLOCK=32,64,256 --html report.html
  lanework bench sum.wgsl --sweep ITEMS=1,4,16 --per-invocation ITEMS --buffer total=zeros
  lanework bench blur.wgsl --size 1920x1080 --buffer image=photo.npy --uniform radius=3
  lanework bench before.wgsl after.wgsl --size 1e6
  lanework bench saxpy.wgsl --size 1e6 --json > old.json
  lanework bench saxpy.wgsl --size 1e6 --baseline old.json --threshold 15`;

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
      'elements to cover: 1e6, 2^20 or 1920x1080 (default: 2^20)',
      parse.dimensions,
    )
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
    .action(runBench);
  addChildCommand(program);
}
