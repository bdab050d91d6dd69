// `lanework tune`: tunes the built-in algorithms for this machine, and writes a tuning file.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { policies } from '../schedule/policy.js';
import { tuningText } from '../shader-bench/present/tuning-text.js';
import { tunableParts, type TuneOptions } from '../shader-bench/tune/types.js';
import { listOf, number } from './flag-values.js';
import { JobError } from './exit.js';
import { startProgress } from './progress.js';
import { print } from './standard-output.js';
import { checkWritable, writeFileSafely } from './write-file.js';

interface Flags extends Pick<TuneOptions, 'start' | 'only'> {
  output: string;
  budget: number;
  json?: boolean;
}

const help = `
Give the file to createContext({ tuning }) or to lanework eval --tuning. It is valid only for the
adapter that it was made on.

Examples:
  lanework tune
  lanework tune --budget 300 --output tuning.json
  lanework tune --only scan,reduce --start discrete --budget 20`;

function seconds(text: string): number {
  const value = number(text.replace(/s$/, ''));
  if (value >= 0.001) return value;
  throw new InvalidArgumentError('It must be a positive number of seconds.');
}

function part(text: string): string {
  if (tunableParts.some((name) => name === text)) return text;
  throw new InvalidArgumentError(`Choose from ${tunableParts.join(', ')}.`);
}

async function run({ output, budget, start, only, json }: Flags): Promise<void> {
  await checkWritable(output);
  // Imported lazily, so that other commands start without it.
  const { tune } = await import('../shader-bench/tune/tune.js');
  const progress = startProgress('tune', 100);
  const tuning = await tune({
    budgetMs: 1000 * budget,
    start,
    only,
    onProgress: ({ done, label }) => progress.update(done, label),
  }).finally(progress.stop);

  const file = `${JSON.stringify(tuning, null, 2)}\n`;
  await print([json ? file : tuningText(tuning)]);
  if (Object.keys({ ...tuning.policy, ...tuning.costs }).length === 0) {
    throw new JobError(`nothing was tuned, so ${output} was not written. Try a larger --budget.`);
  }
  await writeFileSafely(output, file);
  if (!json) await print([`\nWrote ${output}, for createContext({ tuning }) or eval --tuning.\n`]);
}

export function addTuneCommand(program: Command): void {
  program
    .command('tune')
    .summary('tune the built-in kernels for this GPU')
    .description(
      "Search for the built-in kernels' fastest launch geometry, and measure the CPU/GPU crossover.",
    )
    .option('-o, --output <file>', 'where to write the tuning file', 'lanework-tuning.json')
    .option('--budget <seconds>', 'the approximate time limit', seconds, 60)
    .option('--only <a,b,...>', `any of ${tunableParts.join(', ')}`, listOf(part))
    .addOption(
      new Option(
        '--start <class>',
        "the adapter class whose defaults to start from (default: this adapter's)",
      ).choices(Object.keys(policies)),
    )
    .option('--json', 'print the tuning file instead of a summary')
    .addHelpText('after', help)
    .action(run);
}
