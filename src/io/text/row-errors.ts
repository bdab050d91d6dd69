// The errors for a row or a cell that cannot be read, each with its likeliest fix.
import type { LaneworkError } from '../../errors.js';
import { plural, quote } from '../input.js';
import { looksLikeDate, looksMissing } from './cells.js';
import type { Layout } from './layout.js';
import { type CellPosition, errorAt, type TextInput } from './options.js';
import { rowNamesAdvice } from './row-names.js';
import type { Row } from './rows.js';

export function raggedError(input: TextInput, layout: Layout, row: Row): LaneworkError {
  const { width, referenceLine } = layout;
  const count = row.filled > width ? row.filled : row.cells.length;
  const column = Math.min(count, width) + 1;
  const suspectLine = count === layout.typicalWidth ? referenceLine : row.line;
  const mayBeNamed = layout.mayHaveRowNames && count === width + 1;
  return errorAt(
    input,
    { line: row.line, column, columnName: layout.names?.[column - 1] },
    `this row has ${plural(count, 'cell')}${count === 1 ? ` (${quote(row.cells[0])})` : ''}, but line ${referenceLine} has ${width}. Fix it, or leave a line out, as with ${input.hint('ignoreLines', suspectLine)}.${mayBeNamed ? ` ${rowNamesAdvice(input)}` : ''}`,
  );
}

export function textError(
  input: TextInput,
  layout: Layout,
  cell: string,
  position: CellPosition,
): LaneworkError {
  const { hint } = input;
  const date = looksLikeDate(cell);
  let advice = `Fix the cell, or leave the line out with ${hint('ignoreLines', position.line)}.`;
  const isIndex = position.column <= layout.unnamed && input.options.columns === undefined;
  if (isIndex && input.options.index === undefined) {
    advice = `If this unnamed column is a row index, leave it out with ${hint('index', true)}.`;
  } else if (looksMissing(cell)) {
    advice = `To read it as NaN, use ${hint('missing', cell.slice(0, 40))}.`;
    if (position.line === layout.firstLine && layout.names && !/\w/.test(cell)) {
      advice += ` To leave out a row of units, use ${hint('ignoreLines', position.line)}.`;
    }
  } else if (layout.width > 1 && !layout.numeric.includes(position.column - 1)) {
    const numeric = layout.numeric
      .filter((index) => index >= layout.omitted)
      .slice(0, 8)
      .map((index) => index + 1);
    advice = `Pick only columns of numbers${numeric.length > 0 ? `, such as ${numeric.join(', ')}` : ''}.`;
  } else if (position.line === layout.referenceLine && input.options.header === undefined) {
    advice = `If this row is a header, specify ${hint('header', true)}. ${advice}`;
  } else if (position.line === layout.firstLine && layout.names && !/\d/.test(cell)) {
    advice += ` If it is the header, leave out line ${layout.referenceLine} instead.`;
  }
  const problem = date ? 'is a date or a time, not a number' : 'is not a number';
  return errorAt(input, position, `${quote(cell)} ${problem}. ${advice}`);
}

export const unhashedRowError = (input: TextInput, { line }: Row): LaneworkError =>
  errorAt(
    input,
    { line, column: 1 },
    'this row does not start with #, but the many above it all do, and were read as data. If they are comments, put a space after each #. If not, put their first cells in quotes.',
  );
