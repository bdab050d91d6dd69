// The pass over the whole file that fills the array.
import { LaneworkError } from '../../errors.js';
import { type DType, isFloat, newArray, type TypedArray } from '../../tensor/dtype.js';
import { checkSize, keeps, plural, quote } from '../input.js';
import { Caveats } from './caveats.js';
import { isNumber, looksLikeDate, looksLikeTotal, looksMissing } from './cells.js';
import { countLineEnds } from './lines.js';
import { NumberReader } from './decimal.js';
import type { Layout } from './layout.js';
import { errorAt, type Place, showPlace, type TextInput } from './options.js';
import { eachRow, fits, quoteError, type Row } from './rows.js';

function raggedError(input: TextInput, layout: Layout, row: Row): LaneworkError {
  const { width, modelLine } = layout;
  const count = row.filled > width ? row.filled : row.cells.length;
  const column = Math.min(count, width) + 1;
  const oddLine = count === layout.usualWidth ? modelLine : row.line;
  return errorAt(
    input,
    { line: row.line, column, columnName: layout.names?.[column - 1] },
    `this row has ${plural(count, 'cell')}${count === 1 ? ` (${quote(row.cells[0])})` : ''}, but line ${modelLine} has ${width}. Mend it, or leave a line out, as with ${input.hint('ignoreLines', oddLine)}.`,
  );
}

function textError(input: TextInput, layout: Layout, cell: string, place: Place): LaneworkError {
  const { hint } = input;
  const date = looksLikeDate(cell);
  let advice = `Mend the cell, or leave the line out with ${hint('ignoreLines', place.line)}.`;
  if (looksMissing(cell)) {
    advice = `To read it as NaN, use ${hint('missing', cell.slice(0, 40))}.`;
    if (place.line === layout.firstLine && layout.names && !/\w/.test(cell)) {
      advice += ` To leave out a row of units, use ${hint('ignoreLines', place.line)}.`;
    }
  } else if (layout.width > 1 && !layout.numeric.includes(place.column - 1)) {
    const numeric = layout.numeric.slice(0, 8).map((index) => index + 1);
    advice = `Pick only columns of numbers${numeric.length > 0 ? `, such as ${numeric.join(', ')}` : ''}.`;
  } else if (place.line === layout.modelLine && input.options.header === undefined) {
    advice = `If this row is a header, say so with ${hint('header', true)}. ${advice}`;
  } else if (place.line === layout.firstLine && layout.names && !/\d/.test(cell)) {
    advice += ` If it is the header, leave out line ${layout.modelLine} instead.`;
  }
  const problem = date ? 'is a date or a time, not a number' : 'is not a number';
  return errorAt(input, place, `${quote(cell)} ${problem}. ${advice}`);
}

/** No more than the rows there can be, and just that in a tidy file. */
function mostRows(text: string, { firstLine, width }: Layout): number {
  const lines = countLineEnds(text, 0, text.length - 1) + 1;
  return Math.min(Math.max(lines - firstLine + 1, 0), Math.ceil((text.length + 1) / width));
}

/** The wanted columns' values, row by row. */
export function readValues(
  input: TextInput,
  text: string,
  layout: Layout,
  columns: number[],
  dtype: DType,
): { data: TypedArray; rows: number } {
  const { delimiter, width, firstLine, names } = layout;
  const capacity = mostRows(text, layout);
  checkSize(input, [capacity, columns.length], dtype);
  const data = newArray(dtype, capacity * columns.length);
  const numbers = new NumberReader(input, text, layout);
  const missing = new Set(input.options.missing?.map((word) => word.trim()));
  const caveats = new Caveats();

  const readWithCare = (cell: string, place: Place): number => {
    const absent = cell === '' || missing.has(cell);
    const value = absent ? NaN : numbers.read(cell, place);
    if (value === undefined) throw textError(input, layout, cell, place);
    const overflowed = !absent && Math.abs(value) === Infinity && /\d/.test(cell);
    if (overflowed || !keeps(dtype, value)) {
      const what = cell === '' ? 'an empty cell, which is NaN' : quote(cell);
      const advice = isFloat(dtype) ? 'It is too large.' : 'Load the file as float64.';
      const problem = `${dtype} cannot hold ${what}. ${advice}`;
      throw new LaneworkError('dtype', `${showPlace(input, place)}: ${problem}`);
    }
    if (cell === '') caveats.note('empty', place);
    if (/^[-+]?\d{16,309}$/.test(cell) && !absent && BigInt(cell) !== BigInt(value)) {
      caveats.note('rounded', place);
    }
    return value;
  };

  const noteCommentedRows = ({ comments, line }: Row): void =>
    comments.forEach((comment, index) => {
      const cells = comment.split(delimiter);
      if (width === 1 || cells.length !== width || /^\s/.test(comment)) return;
      if (!cells.some((cell) => isNumber(cell.trim()))) return;
      caveats.note('comment', { line: line - comments.length + index, column: 1 });
    });

  let rows = 0;
  let filled = 0;
  let last: Row | undefined;
  const gap = { line: 0, rows: 0 };
  eachRow(text, delimiter, (row) => {
    const { line, cells } = row;
    if (row.fault) throw quoteError(input, row);
    if (line < firstLine) return;
    if (row.comments.length > 0) noteCommentedRows(row);
    if (row.filled === 0 && !(row.quotedEmpty && width === 1)) {
      // Between two rows, this may have been a row of empty cells. After the last, it is padding.
      if (rows > 0 && (width === 1 || cells.length > 1) && gap.rows++ === 0) gap.line = line;
      return;
    }
    if (gap.rows > 0) caveats.note('gap', { line: gap.line, column: 1 }, gap.rows);
    gap.rows = 0;
    if (!fits(row, width) && !row.quotedEmpty) throw raggedError(input, layout, row);

    for (const column of columns) {
      const cell = cells[column] ?? '';
      const value = missing.size > 0 && missing.has(cell) ? undefined : numbers.readPlain(cell);
      data[filled++] =
        value !== undefined && Math.abs(value) < 2 ** 53 && keeps(dtype, value)
          ? value
          : readWithCare(cell, { line, column: column + 1, columnName: names?.[column] });
    }
    rows++;
    last = row;
  });
  const label = last?.cells.findIndex(looksLikeTotal) ?? -1;
  if (last && label >= 0) caveats.note('total', { line: last.line, column: label + 1 });
  caveats.report(input);
  return { data: filled === data.length ? data : data.slice(0, filled), rows };
}
