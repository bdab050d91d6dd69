import Papa from 'papaparse';
import { LaneworkError } from '../../errors.js';
import { type EncodableArray, showShape, toRowMajor } from '../array.js';
import { plural } from '../input.js';
import { joinBytes } from '../join-bytes.js';
import { checkTableShape } from '../writable-shapes.js';
import { checkDelimiter } from './options.js';
import { tableBlocks } from './table-blocks.js';

/**
 * Writes an array of up to two axes as UTF-8 text, with the fewest digits that round-trip each
 * value. A vector is one column, bool is written as 1 and 0, and a complex number as `1+2j`.
 *
 * @example
 * const table = { data: Float32Array.of(0, 1.5, 1, 2.25), shape: [2, 2] };
 * const bytes = encodeCsv(table, { columns: ['time', 'depth'] });
 */
export function encodeCsv(
  array: EncodableArray,
  options: {
    /** One character that cannot appear in a number. Default `','`. */
    delimiter?: string;
    /** The header row: one name for each column. Default: no header. */
    columns?: readonly string[] | null;
  } = {},
): Uint8Array<ArrayBuffer> {
  const { delimiter = ',', columns } = options;
  const table = toRowMajor('encodeCsv', array);
  checkTableShape('encodeCsv', table.shape);
  checkDelimiter('encodeCsv', delimiter);
  const encoder = new TextEncoder();
  const parts = Array.from(tableBlocks(table, delimiter), (block) => encoder.encode(block));
  if (!columns) return joinBytes(parts);

  const [, width = 1] = table.shape;
  if (!Array.isArray(columns) || columns.length !== width) {
    throw new LaneworkError(
      'shape',
      `encodeCsv: shape ${showShape(table.shape)} needs a list of ${plural(width, 'column name')}.`,
    );
  }
  // Escapes names that a spreadsheet would run as a formula, or a parser would skip as a comment.
  const header = Papa.unparse([columns.map(String)], {
    delimiter,
    escapeFormulae: true,
    quotes: (name: string) => /^\s*#/.test(name),
  });
  return joinBytes([encoder.encode(`${header}\n`), ...parts]);
}
