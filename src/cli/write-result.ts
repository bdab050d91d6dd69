// Where the result of `lanework eval` goes, and in what format.
import { extname } from 'node:path';
import type { Explanation } from '../index.js';
import type { AnyArray } from '../io/array.js';
import { npyParts } from '../io/npy/encode.js';
import { tableBlocks } from '../io/text/table-blocks.js';
import { checkPlyShape, checkPngShape, checkTableShape } from '../io/writable-shapes.js';
import { type EvalFlags, type Format, formats } from './eval-flags.js';
import { UsageError } from './exit.js';
import { type Parts, print } from './standard-output.js';
import { abridged, formatElement, jsonBlocks } from './result-text.js';
import { writeFileSafely } from './write-file.js';

export interface Destination {
  /** Standard output if left out. */
  path?: string;
  /** Plain text or JSON if left out. */
  format?: Format;
}

const delimiters = { csv: ',', tsv: '\t', txt: ' ' };
const isTable = (format: Format): format is keyof typeof delimiters => format in delimiters;
const jsonVersion = 1;

export function destinationOf({ output, format, json }: EvalFlags): Destination {
  // Opened as a path, /dev/stdout could resolve to a file that the shell is appending to.
  if (output === undefined || output === '-' || output === '/dev/stdout') {
    if (format && json)
      throw new UsageError('--json and --format both write to standard output. Add -o.');
    if (format && !isTable(format) && process.stdout.isTTY) {
      throw new UsageError(`${format} is not text. Add -o with a file name, or pipe it.`);
    }
    return { format };
  }
  const extension = extname(output).slice(1).toLowerCase();
  const named = formats.find((known) => known === extension);
  if (output !== '' && (format || named)) return { path: output, format: format ?? named };
  throw new UsageError(
    `cannot tell the format of "${output}". End its name with .${formats.join(', .')}, or give --format.`,
  );
}

const nameOf = ({ path }: Destination): string => path ?? 'standard output';

/** Fails before the work is done if the result could not be written. */
export function checkResultShape(to: Destination, shape: readonly (number | null)[]): void {
  if (to.format === 'png') checkPngShape(nameOf(to), shape);
  else if (to.format === 'ply') checkPlyShape(nameOf(to), shape);
  else if (to.format && isTable(to.format)) checkTableShape(nameOf(to), shape);
}

async function encode(name: string, format: Format, array: AnyArray): Promise<Parts> {
  if (isTable(format)) return tableBlocks(array, delimiters[format]);
  if (format === 'npy') return npyParts(array);
  if (format === 'png') return [(await import('../io/png/encode.js')).pngBytes(name, array)];
  if (format === 'ply') return [(await import('../io/ply.js')).plyBytes(name, array)];
  const { encodeNpz } = await import('../io/npy/npz.js');
  return [encodeNpz({ arr_0: array }, { compress: true })];
}

function defaultText(array: AnyArray): Parts {
  if (array.shape.length === 0) return [`${formatElement(array, 0)}\n`];
  const { isTTY, columns } = process.stdout;
  return isTTY ? [abridged(array, columns || 80)] : tableBlocks(array, '\t');
}

export async function writeResult(
  to: Destination,
  array: AnyArray,
  json: { explain?: Explanation } | undefined,
): Promise<void> {
  const { shape, dtype } = array;
  const summary = { version: jsonVersion, shape, dtype, output: to.path, ...json };
  if (!to.format) return print(json ? jsonBlocks(summary, array) : defaultText(array));

  checkResultShape(to, shape);
  const parts = await encode(nameOf(to), to.format, array);
  if (!to.path) return print(parts);
  await writeFileSafely(to.path, parts);
  if (json) await print([`${JSON.stringify(summary)}\n`]);
}
