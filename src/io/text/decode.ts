import { type DecodedArray, decodedArray } from '../array.js';
import { type Bytes, formatError } from '../input.js';
import { decodeText } from './encoding.js';
import { pickColumns } from './columns.js';
import { warnOfAmbiguities } from './ambiguities.js';
import { findLayout } from './layout.js';
import { commentOutLines, checkLineLengths } from './lines.js';
import { type CsvOptions, isDelimiter, textInputOf } from './options.js';
import { markComments } from './rows.js';
import { takeSample } from './sample.js';
import { readValues } from './values.js';

/** A table read by {@link decodeCsv}: the array, and its column names. */
export interface DecodedTable extends DecodedArray {
  /** The names of the columns that were read, or null if the file has no header. */
  columns: string[] | null;
}

/** Excel takes the delimiter from a first line such as `sep=;`. */
function takeDeclaredDelimiter(text: string): { text: string; declared?: string } {
  const match = /^"?sep=(.)"?(?=\n)/i.exec(text);
  if (!match || !isDelimiter(match[1])) return { text };
  return { text: text.slice(match[0].length), declared: match[1] };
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
  const input = textInputOf(options);
  const { text: raw, codePageAssumed } = decodeText(input, source, {
    content: 'a text table',
    encoding: options.encoding,
  });
  checkLineLengths(input, raw);
  const kept = commentOutLines(raw, options.ignoreLines ?? []);
  const { text, declared } = takeDeclaredDelimiter(markComments(kept));
  const sample = takeSample(input, text, options.delimiter ?? declared);
  if (sample.rows.length === 0) {
    throw formatError(input, raw === '' ? 'the file is empty.' : 'the file has no rows.');
  }

  const layout = findLayout(input, sample);
  const { names } = layout;
  const columns = pickColumns(input, { ...layout, codePageAssumed });
  const dtype = input.dtype ?? 'float64';
  const { data, rows } = readValues(input, text, layout, columns, dtype);
  if (rows === 0) {
    // Without `columns` or `header`, a single line of text is more likely a failed export.
    const problem = `there are no rows of numbers below line ${layout.referenceLine}.`;
    if (options.columns === undefined && !options.header) throw formatError(input, problem);
    input.warn(`${input.name}: ${problem}`);
  }

  warnOfAmbiguities(input, sample, layout);

  const isList = rows === 1 && !names && options.columns === undefined;
  const shape = columns.length === 1 || isList ? [data.length] : [rows, columns.length];
  const picked = names ? columns.map((column) => names[column] ?? '') : null;
  return { ...decodedArray(data, shape, dtype), columns: picked };
}
