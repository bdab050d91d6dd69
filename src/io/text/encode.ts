import Papa from 'papaparse';
import { LaneworkError } from '../../errors.js';
import { type EncodableArray, showShape, toRowMajor } from '../array.js';
import { plural } from '../input.js';
import { joinBytes } from '../join-bytes.js';
import { checkTableShape } from '../writable-shapes.js';
import { checkDelimiter } from './options.js';
import { tableBlocks } from './table-blocks.js';

/**
 * The bytes of a table, in UTF-8, with enough digits to give each value back. bool is 1 and 0.
 * `columns` adds a header.
 */
export function encodeCsv(
  array: EncodableArray,
  options: { delimiter?: string; columns?: readonly string[] | null } = {},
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
