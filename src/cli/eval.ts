// `lanework eval`: one formula, from files to a result.
import { Command, Option, type ParseOptionsResult } from 'commander';
import { withContextFlags } from './context-flags.js';
import * as parse from './eval-flags.js';
import { byteSize, wholeNumber } from './flag-values.js';

const help = `
A binding is name=file, name=file:part, name=number, or name=- for standard input. A part is a
column of a table, by name or by number from 1, several with commas, or an array in an archive.
Files may be .npy, .npz, safetensors, Arrow, Parquet, PNG, JSON, Matrix Market, or text tables such
as CSV and TSV, each in gzip or not. A glob in quotes, such as x='frame*.npy', stacks its files.
Large inputs are read in pieces, so they need not fit in memory.

A formula may assign names, in statements with ; between them. The last one gives the result.
It may call the functions of lanework/signal and lanework/linalg, such as fft and solve.

The exit status is 2 for a mistake in the command or the formula's syntax, and 1 for a failed job.

Examples:
  lanework eval "5 * lookup(T, x) - 3" x=x.npy T=table.csv -o out.npy
  lanework eval "mean(t[t > limit])" t=log.csv:temperature limit=20
  lanework eval "d = x - mean(x); d / std(d)" x=x.npy
  lanework eval "uint8(255 * (d / max(d)))" d=depth.png -o view.png
  lanework eval "B + 0.01 * (A @ B)" A=m.npz:A B=m.npz:B --steps 1000 --into B -o end.npy
  lanework eval "m = mean(x); d = x - m" x=huge.npy --memory 256MB -o m=mean.json -o d=d.npy
  seq 100 | lanework eval "sum(x)" x=-`;

class EvalCommand extends Command {
  /** A formula may start with a minus sign, as "-x + 1" does, and is then not an option. */
  override parseOptions(args: string[]): ParseOptionsResult {
    const parsed = super.parseOptions(args);
    const [first = '', ...others] = parsed.unknown;
    if (parsed.operands.length > 0 || !/^-[^-]/.test(first) || first === '-h') return parsed;
    const { operands, unknown } = super.parseOptions(others);
    return { operands: [first, ...operands], unknown };
  }
}

export function addEvalCommand(program: Command): void {
  const command = new EvalCommand('eval')
    .copyInheritedSettings(program)
    .summary('evaluate a formula over arrays in files')
    .description('Evaluate a formula over arrays in files, and print or save the result.')
    .argument('<formula>', 'in quotes, such as "sum(x * x, axis=0)"')
    .argument('[bindings...]', 'a value for each name in the formula')
    .optionsGroup('Result:')
    .option(
      '-o, --output <[name=]file>',
      'write the result, or an assigned name, in the format given by the extension; may be repeated',
      parse.addText,
    )
    .addOption(
      new Option('--format <format>', 'the output format, overriding the extension').choices(
        parse.formats,
      ),
    )
    .option('--json', 'print the result as JSON')
    .option('--explain', 'also say where and how the formula runs')
    .optionsGroup('Running:');
  withContextFlags(command)
    .option(
      '--dtype <[name=]dtype>',
      'load every file, or one binding, as this dtype',
      parse.addDType,
    )
    .option('--steps <n>', 'evaluate this many times (default: 1)', wholeNumber(0))
    .option('--into <name>', 'the binding that each step replaces')
    .optionsGroup('Large jobs:')
    .option('--memory <size>', 'the most that the job may hold, such as 256MB', byteSize)
    .option('--queue [url]', 'run on workers, through redis://... (default: $LANEWORK_QUEUE)')
    .option('--root <dir>', "the folder that is shared with the queue's workers (default: .)")
    .optionsGroup('PNG images:')
    .option('--alpha', 'give an alpha channel, from the transparent colour if there is one')
    .option('--palette-indices', "give a palette's indices, and not its colours")
    .optionsGroup('Text tables (detected from each file unless given):')
    .option('--delimiter <character>', 'the cell delimiter, or "tab" or "space"', parse.delimiter)
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']))
    .option('--header', 'the first row holds names')
    .option('--no-header', 'the first row holds data')
    .option('--index', 'leave out an unnamed first column, the row index of pandas or R')
    .option('--no-index', 'read such a column as data')
    .option('--encoding <label>', 'the code page, such as windows-1251', parse.encoding)
    .option('--missing <text>', 'read this text as NaN; may be repeated', parse.addText)
    .option('--ignore-lines <list>', 'leave out these lines, such as 1-3,7', parse.addLines)
    .addHelpText('after', help)
    .action(async (formula: string, bindings: string[], flags: parse.EvalFlags) => {
      // Imported lazily, so that help and usage errors print quickly.
      const { runEval } = await import('./eval-job.js');
      await runEval(formula, bindings, flags);
    });
  program.addCommand(command);
}
