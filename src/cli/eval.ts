// `lanework eval`: one formula, from files to a result.
import { Command, Option, type ParseOptionsResult } from 'commander';
import * as parse from './eval-flags.js';
import { count, wholeNumber } from './flag-values.js';

const help = `
A binding is name=file, name=file:part, name=number, or name=- for standard input. A part is a
column of a table, by name or by number from 1, several with commas, or an array in a .npz.
Files may be .npy, .npz, PNG, or text tables such as CSV and TSV.

A formula may assign names, in statements with ; between them. The last one gives the result.
It may call the functions of lanework/signal and lanework/linalg, such as fft and solve.

The exit status is 2 for a mistake in the command or the formula's syntax, and 1 for a failed job.

Examples:
  lanework eval "5 * lookup(T, x) - 3" x=x.npy T=table.csv -o out.npy
  lanework eval "mean(t[t > limit])" t=log.csv:temperature limit=20
  lanework eval "d = x - mean(x); d / std(d)" x=x.npy
  lanework eval "uint8(255 * (d / max(d)))" d=depth.png -o view.png
  lanework eval "B + 0.01 * (A @ B)" A=m.npz:A B=m.npz:B --steps 1000 --into B -o end.npy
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
    .option('-o, --output <file>', 'write a file, in the format given by its extension')
    .addOption(
      new Option('--format <format>', 'the output format, overriding the extension').choices(
        parse.formats,
      ),
    )
    .option('--json', 'print the result as JSON')
    .option('--explain', 'also say where and how the formula runs')
    .optionsGroup('Running:')
    .addOption(
      new Option('--backend <name>', 'where to run')
        .choices(['auto', 'gpu', 'cpu'])
        .default('auto'),
    )
    .option('--threads <n>', 'CPU threads (default: one per core)', count)
    .option('--no-engine-flags', "leave Node's fused multiply-add and 256-bit vectors off")
    .option('--tuning <file>', 'a file from lanework tune')
    .option(
      '--dtype <[name=]dtype>',
      'load every file, or one binding, as this dtype',
      parse.addDType,
    )
    .option('--steps <n>', 'evaluate this many times (default: 1)', wholeNumber(0))
    .option('--into <name>', 'the binding that each step replaces')
    .optionsGroup('Text tables (detected from each file unless given):')
    .option('--delimiter <character>', 'the cell delimiter, or "tab" or "space"', parse.delimiter)
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']))
    .option('--header', 'the first row holds names')
    .option('--no-header', 'the first row holds data')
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
