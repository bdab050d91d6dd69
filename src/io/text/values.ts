// The pass over the whole file that fills the array.
import { LaneworkError } from '../../errors.js';
import { type DType, isFloat, newArray, type TypedArray } from '../../tensor/dtype.js';
import { canRepresent, checkSize, plural, quote } from '../input.js';
import { TableWarnings } from './warnings.js';
import { isNumber, looksLikeDate, looksLikeTotal, looksMissing } from './cells.js';
import { countLineEnds } from './lines.js';
import { NumberReader } from './decimal.js';
import type { Layout } from './layout.js';
import { errorAt, type CellPosition, showPosition, type TextInput } from './options.js';
import { eachRow, fits, quoteError, type Row } from './rows.js';

function raggedError(input: TextInput, layout: Layout, row: Row): LaneworkError {
  const { width, referenceLine } = layout;
  const count = row.filled > width ? row.filled : row.cells.length;
  const column = Math.min(count, width) + 1;
  const suspectLine = count === layout.typicalWidth ? referenceLine : row.line;
  return errorAt(
    input,
    { line: row.line, column, columnName: layout.names?.[column - 1] },
    `this row has ${plural(count, 'cell')}${count === 1 ? ` (${quote(row.cells[0])})` : ''}, but line ${referenceLine} has ${width}. Fix it, or leave a line out, as with ${input.hint('ignoreLines', suspectLine)}.`,
  );
}

function textError(
  input: TextInput,
  layout: Layout,
  cell: string,
  position: CellPosition,
): LaneworkError {
  const { hint } = input;
  const date = looksLikeDate(cell);
  let advice = `Fix the cell, or leave the line out with ${hint('ignoreLines', position.line)}.`;
  if (looksMissing(cell)) {
    advice = `To read it as NaN, use ${hint('missing', cell.slice(0, 40))}.`;
    if (position.line === layout.firstLine && layout.names && !/\w/.test(cell)) {
      advice += ` To leave out a row of units, use ${hint('ignoreLines', position.line)}.`;
    }
  } else if (layout.width > 1 && !layout.numeric.includes(position.column - 1)) {
    const numeric = layout.numeric.slice(0, 8).map((index) => index + 1);
    advice = `Pick only columns of numbers${numeric.length > 0 ? `, such as ${numeric.join(', ')}` : ''}.`;
  } else if (position.line === layout.referenceLine && input.options.header === undefined) {
    advice = `If this row is a header, specify ${hint('header', true)}. ${advice}`;
  } else if (position.line === layout.firstLine && layout.names && !/\d/.test(cell)) {
    advice += ` If it is the header, leave out line ${layout.referenceLine} instead.`;
  }
  const problem = date ? 'is a date or a time, not a number' : 'is not a number';
  return errorAt(input, position, `${quote(cell)} ${problem}. ${advice}`);
}

/** An upper bound on the row count. It is exact if there are no blank lines or comments. */
function maxRows(text: string, { firstLine, width }: Layout): number {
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
  const capacity = maxRows(text, layout);
  checkSize(input, [capacity, columns.length], dtype);
  const data = newArray(dtype, capacity * columns.length);
  const numbers = new NumberReader(input, text, layout);
  const missing = new Set(input.options.missing?.map((word) => word.trim()));
  const warnings = new TableWarnings();

  const readSlowPath = (cell: string, position: CellPosition): number => {
    const absent = cell === '' || missing.has(cell);
    const value = absent ? NaN : numbers.read(cell, position);
    if (value === undefined) throw textError(input, layout, cell, position);
    const overflowed = !absent && Math.abs(value) === Infinity && /\d/.test(cell);
    if (overflowed || !canRepresent(dtype, value)) {
      const what = cell === '' ? 'an empty cell, which is NaN' : quote(cell);
      const advice = isFloat(dtype) ? 'It is too large.' : 'Load the file as float64.';
      const problem = `${dtype} cannot hold ${what}. ${advice}`;
      throw new LaneworkError('dtype', `${showPosition(input, position)}: ${problem}`);
    }
    if (cell === '') warnings.add('empty', position);
    if (/^[-+]?\d{16,309}$/.test(cell) && !absent && BigInt(cell) !== BigInt(value)) {
      warnings.add('rounded', position);
    }
    return value;
  };

  const noteCommentedRows = ({ comments, line }: Row): void =>
    comments.forEach((comment, index) => {
      const cells = comment.split(delimiter);
      if (width === 1 || cells.length !== width || /^\s/.test(comment)) return;
      if (!cells.some((cell) => isNumber(cell.trim()))) return;
      warnings.add('comment', { line: line - comments.length + index, column: 1 });
    });

  let rows = 0;
  let filled = 0;
  let last: Row | undefined;
  const gap = { line: 0, rows: 0 };
  eachRow(text, delimiter, (row) => {
    const { line, cells } = row;
    if (row.quoteProblem) throw quoteError(input, row);
    if (line < firstLine) return;
    if (row.comments.length > 0) noteCommentedRows(row);
    if (row.filled === 0 && !(row.quotedEmpty && width === 1)) {
      // Between two rows, this may have been a row of empty cells. After the last, it is padding.
      if (rows > 0 && (width === 1 || cells.length > 1) && gap.rows++ === 0) gap.line = line;
      return;
    }
    if (gap.rows > 0) warnings.add('gap', { line: gap.line, column: 1 }, gap.rows);
    gap.rows = 0;
    if (!fits(row, width) && !row.quotedEmpty) throw raggedError(input, layout, row);

    for (const column of columns) {
      const cell = cells[column] ?? '';
      const value = missing.size > 0 && missing.has(cell) ? undefined : numbers.readPlain(cell);
      data[filled++] =
        value !== undefined && Math.abs(value) < 2 ** 53 && canRepresent(dtype, value)
          ? value
          : readSlowPath(cell, { line, column: column + 1, columnName: names?.[column] });
    }
    rows++;
    last = row;
  });
  const label = last?.cells.findIndex(looksLikeTotal) ?? -1;
  if (last && label >= 0) warnings.add('total', { line: last.line, column: label + 1 });
  warnings.report(input);
  return { data: filled === data.length ? data : data.slice(0, filled), rows };
}
