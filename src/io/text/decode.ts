import { type Coroutine, drive } from '../../coroutine.js';
import { newArray } from '../../tensor/dtype.js';
import { type DecodedArray, decodedArray } from '../array.js';
import { type Bytes, checkSize, toBytes } from '../input.js';
import { afterLineEnd } from './ascii.js';
import { checkTextSize } from './encoding.js';
import type { Layout } from './layout.js';
import { LineBuffer } from './line-buffer.js';
import { type CsvOptions, type TextInput, textInputOf } from './options.js';
import { startsComment } from './scan-text.js';
import { findTable, shapeOf } from './table.js';
import { TableReader } from './table-reader.js';
import { Utf8Chunks } from './utf8-chunks.js';

/** A table read by {@link decodeCsv}: the array, and its column names. */
export interface DecodedTable extends DecodedArray {
  /** The names of the columns that were read, or null if the file has no header. */
  columns: string[] | null;
}

function* openBytes(input: TextInput, bytes: Uint8Array, isUtf8: boolean): Coroutine<LineBuffer> {
  const chunks = new Utf8Chunks([bytes].values());
  if (!isUtf8) yield* chunks.detect(input, input.options.encoding);
  return new LineBuffer(input, chunks);
}

/** An upper bound on the row count, so that the array is allocated once. It is usually exact. */
function* countRows(buffer: LineBuffer, { firstLine, width }: Layout): Coroutine<number> {
  let lines = 0;
  let length = 0;
  while (yield* buffer.fill()) {
    length += buffer.end - buffer.start;
    lines += countLines(buffer, firstLine);
  }
  return Math.min(lines, Math.ceil(length / width));
}

/** Reads the lines in the buffer, and counts those that are not plainly blank or comments. */
function countLines(buffer: LineBuffer, firstLine: number): number {
  const { bytes, end } = buffer;
  let { start, line } = buffer;
  let count = 0;
  for (; start < end; line++) {
    const lineEnd = buffer.endOfLine(start);
    if (line >= firstLine && lineEnd > start && !startsComment(bytes, start)) count++;
    start = afterLineEnd(bytes, lineEnd);
  }
  buffer.start = start;
  buffer.line = line;
  return count;
}

function* readTable(input: TextInput, source: Bytes | string): Coroutine<DecodedTable> {
  const isString = typeof source === 'string';
  const bytes = isString ? new TextEncoder().encode(source) : toBytes(input, source);
  const buffer = yield* openBytes(input, bytes, isString);
  if (!isString) checkTextSize(input, bytes.length);
  const table = yield* findTable(input, buffer);
  const { columns, dtype, layout } = table;

  const capacity = yield* countRows(yield* openBytes(input, bytes, isString), layout);
  checkSize(input, [capacity, columns.length], dtype);
  const data = newArray(dtype, capacity * columns.length);
  const reader = new TableReader(input, table, buffer);
  const rows = yield* reader.read(Infinity, data);
  reader.report();

  const values = rows === capacity ? data : data.slice(0, rows * columns.length);
  const { names } = layout;
  const picked = names ? columns.map((column) => names[column] ?? '') : null;
  return { ...decodedArray(values, shapeOf(input, table, rows), dtype), columns: picked };
}

/**
 * Reads CSV, TSV or `numpy.savetxt` text as float64 `[rows, columns]`. One column gives `[rows]`, and
 * one row with no header gives `[columns]`. An empty cell is NaN, with a warning. Text in a wanted
 * column, a ragged row or an ambiguous number is a `format` error that gives the line and column.
 *
 * @example
 * const table = decodeCsv('time;depth\n0;1,5\n1;2,25\n', { columns: 'depth', dtype: 'float32' });
 * const depth = cx.tensor(table); // [1.5, 2.25]
 */
export function decodeCsv(source: Bytes | string, options: CsvOptions = {}): DecodedTable {
  // Nothing is waited for, since the bytes are all here.
  return drive(readTable(textInputOf('decodeCsv', options), source)) as DecodedTable;
}
