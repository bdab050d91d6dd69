// npm run bench
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname, relative } from 'node:path';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { installed } from '../scripts/runtimes/installed.js';
import { drawChart } from './harness/chart.js';
import { contenders } from './harness/contenders.js';
import { Harness, type Settings } from './harness/harness.js';
import { repositoryPath } from './harness/isolate.js';
import { describeMachine, emptyReport, summariseGoals } from './harness/report.js';
import { formatTable } from './harness/table.js';
import { cliffs } from './measurements/cliffs.js';
import { counts } from './measurements/counts.js';
import { first } from './measurements/first-run.js';
import { memory } from './measurements/memory.js';
import { native } from './measurements/native.js';
import { overhead } from './measurements/overhead.js';
import { primitives } from './measurements/primitives.js';
import { browser, race } from './measurements/race.js';
import { streaming } from './measurements/streaming.js';
import { workloads } from './measurements/workloads.js';

const sections = {
  race,
  browser,
  streaming,
  workloads,
  primitives,
  memory,
  overhead,
  first,
  cliffs,
  native,
  counts,
};
type SectionName = keyof typeof sections;
const sectionNames = Object.keys(sections) as SectionName[];
const contenderNames = contenders.map(({ name }) => name);

const FIRST_RELEASE = 'fd7832f';
const newerNode = installed('node-24', 'bin/node');

const listOf = (choices?: string[]) => (text: string) => {
  const names = text.split(',');
  const unknown = names.find((name) => choices && !choices.includes(name));
  if (unknown !== undefined)
    throw new InvalidArgumentError(`'${unknown}' is not one of ${choices?.join(', ')}.`);
  return names;
};

function positive(text: string): number {
  if (!(Number(text) > 0 && Number(text) <= 1e6))
    throw new InvalidArgumentError('Give a number above 0, up to 1000000.');
  return Number(text);
}

const program = new Command('npm run bench --')
  .description('Measures lanework, checks every answer, and prints each figure beside its target.')
  .addArgument(
    new Argument('[sections...]', 'all of them, unless some are named').choices(sectionNames),
  )
  .option('--job <names>', 'only these jobs, separated by commas', listOf())
  .option(
    '--only <names>',
    `only these contenders: ${contenderNames.join(', ')}`,
    listOf(contenderNames),
  )
  .option(
    '--backend <names>',
    "cpu, gpu or both, in place of each section's usual ones",
    listOf(['cpu', 'gpu']),
  )
  .option('--sample-ms <ms>', 'how long to sample each figure, after the warm-up', positive, 400)
  .option('--limit <seconds>', 'the time limit of one turn of a contender', positive, 15)
  .option(
    '--node <path>',
    'the Node for the figures with engine flags',
    existsSync(newerNode) ? relative('.', newerNode) : process.execPath,
  )
  .option('--against <commit>', 'what first runs are compared with', FIRST_RELEASE)
  .option(
    '--json <file>',
    'where the results go',
    relative('.', repositoryPath('.cache/benchmark.json')),
  )
  .option('--docs', 'write the chart to docs/benchmark.svg, not to .cache/benchmark.svg')
  .addHelpText(
    'after',
    `
Examples:
  npm run bench -- race --job lookup --only lanework,loop --backend cpu
  npm run bench -- workloads --job pixels,vectors/dot3
  npm run bench -- cliffs --job matmul
  npm run bench -- counts --job scan
  npm run bench -- overhead --job replay,start-up,idle,threads

bench/README.md describes the sections. The exit status is 1 if lanework fails or gives a wrong answer.`,
  )
  .parse();

function save(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  console.log(`Wrote ${relative('.', path)}`);
}

const { json, docs, ...settings } = program.opts<Settings & { json: string; docs?: boolean }>();
const harness = new Harness(settings);
// The default would skip the handlers that end suspended contenders.
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const)
  process.on(name, () => process.exit(128 + constants.signals[name]));
const report = emptyReport(settings);
const start = performance.now();
console.log(`${describeMachine(report)}, load average ${report.loadAverage.toFixed(1)}\n`);

for (const name of program.args.length > 0 ? (program.args as SectionName[]) : sectionNames) {
  try {
    for await (const table of sections[name](harness)) {
      if (table.rows.length === 0) continue;
      report.tables.push(table);
      harness.progress('');
      console.log(formatTable(table));
    }
  } catch (error) {
    harness.failures.push(`${name}: ${error instanceof Error ? error.message : error}`);
  }
}
harness.progress('');

if (report.tables.length > 0) {
  console.log(summariseGoals(report));
  save(json, `${JSON.stringify(report, null, 2)}\n`);
  const chart = drawChart(report);
  if (chart) save(repositoryPath(`${docs ? 'docs' : '.cache'}/benchmark.svg`), chart);
  else if (docs) harness.failures.push('--docs: the chart needs the race section on the CPU');
  console.log(`Took ${Math.round((performance.now() - start) / 1000)} s`);
} else if (harness.failures.length === 0) {
  harness.failures.push('nothing matches these filters; bench/README.md lists the jobs');
}
for (const failure of harness.failures) console.error(`FAILED  ${failure}`);
process.exitCode = harness.failures.length > 0 ? 1 : 0;
