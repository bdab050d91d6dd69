// Where each result of `lanework eval` goes, and in what format.
import { extname, resolve } from 'node:path';
import { checkArrowShape } from '../../io/arrow/shape.js';
import { checkPlyShape, checkPngShape, checkTableShape } from '../../io/writable-shapes.js';
import { type EvalFlags, type Format, formats } from '../eval-flags.js';
import { UsageError, warn } from '../exit.js';
import type { Names } from '../names-read.js';

export interface Destination {
  /** An assigned name, or '' for the last statement. */
  readonly result: string;
  /** Standard output if left out. */
  readonly path?: string;
  /** Plain text, or the JSON of --json, if left out. */
  readonly format?: Format;
}

export const delimiters = { csv: ',', tsv: '\t', txt: ' ' };
export const isTable = (format: Format): format is keyof typeof delimiters => format in delimiters;
export const nameOf = ({ path }: Destination): string => path ?? 'standard output';

const extensions: Readonly<Record<string, Format>> = {
  ...Object.fromEntries(formats.map((format) => [format, format])),
  feather: 'arrow',
};

function destinationOf(result: string, output: string | undefined, flags: EvalFlags): Destination {
  const { format, json } = flags;
  // Opened as a path, /dev/stdout could resolve to a file that the shell is appending to.
  if (output === undefined || output === '-' || output === '/dev/stdout') {
    if (format && json)
      throw new UsageError('--json and --format both write to standard output. Add -o.');
    if (format && !isTable(format) && format !== 'json' && process.stdout.isTTY) {
      throw new UsageError(`${format} is not text. Add -o with a file name, or pipe it.`);
    }
    return { result, format };
  }
  const extension = extname(output).slice(1).toLowerCase();
  const named = Object.hasOwn(extensions, extension) ? extensions[extension] : undefined;
  if (output !== '' && (format || named)) return { result, path: output, format: format ?? named };
  throw new UsageError(
    `cannot tell the format of "${output}". End its name with .${formats.join(', .')}, or give --format.`,
  );
}

/** Unless the formula assigns `a`, `a=b.npy` is the name of a file. */
function split(output: string, { assigned }: Names): [result: string, path: string] {
  const [, name, path] = /^([\p{L}_$][\p{L}\p{N}_$]*)=(.*)$/su.exec(output) ?? [];
  if (name === undefined || assigned.size === 0) return ['', output];
  if (assigned.has(name)) return [name, path];
  warn(
    `the formula assigns ${[...assigned].join(', ')}, and not ${name}, so ${output} is taken for a file's name. Write ./${output} if it is one.`,
  );
  return ['', output];
}

/** The last statement is left out if it assigns a name, and only names are asked for. */
export function destinationsOf(flags: EvalFlags, names: Names): Destination[] {
  const outputs = (flags.output ?? []).map((output) => split(output, names));
  const named = outputs.filter(([result]) => result !== '');
  const last = outputs.findLast(([result]) => result === '');
  const wantsLast = last || named.length === 0 || names.endsUnnamed;
  const destinations = [
    ...(wantsLast ? [destinationOf('', last?.[1], flags)] : []),
    ...named.map(([result, path]) => destinationOf(result, path, flags)),
  ];
  const places = destinations.map(({ path }) => path && resolve(path));
  const repeated = destinations.find((_, i) => places.indexOf(places[i]) < i);
  if (repeated) throw new UsageError(`two results would be written to ${nameOf(repeated)}.`);
  return destinations;
}

/** Fails before the work is done if the result could not be written. */
export function checkResultShape(to: Destination, shape: readonly (number | null)[]): void {
  if (to.format === 'png') checkPngShape(nameOf(to), shape);
  else if (to.format === 'ply') checkPlyShape(nameOf(to), shape);
  else if (to.format === 'arrow') checkArrowShape(nameOf(to), shape);
  else if (to.format && isTable(to.format)) checkTableShape(nameOf(to), shape);
}
