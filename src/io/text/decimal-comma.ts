// Decides whether commas are delimiters or decimal marks. With no header, both can fit.
import { quote } from '../input.js';
import { isNumeral, isName, isNumber } from './cells.js';
import { isRequestedName } from './columns.js';
import { errorAt, showPosition, type TextInput } from './options.js';
import type { Row, Sample } from './rows.js';

/** Whether rows of two cells have a pattern that is usual in decimals, and rare in two columns. */
function resemblesDecimals(rows: Row[]): boolean {
  const [wholes, fractions] = [0, 1].map((column) => rows.map(({ cells }) => cells[column]));
  const all = (cells: string[], pattern: RegExp): boolean =>
    cells.length > 1 && cells.every((cell) => pattern.test(cell));
  const grouped = wholes.filter((whole) => whole.includes('.')).length;
  // Values to one decimal use all ten digits and, unlike an index, repeat their whole part.
  const tenths =
    all(fractions, /^\d$/) &&
    new Set(fractions).size === 10 &&
    new Set(wholes).size < rows.length &&
    !all(wholes, /^\d$/);
  return (
    tenths ||
    all(fractions, /^(?:5|25|75|125|375|625|875)$/) ||
    all(wholes, /^0$/) ||
    wholes.some((whole) => /^[-−]0$/.test(whole)) ||
    (all(wholes, /^[-+−]?\d$/) && all(fractions, /^\d+e/i)) ||
    (grouped > 0 && grouped < rows.length) ||
    /^\s*\p{L}[^\s,]*\s*$/u.test(rows[0].comments.at(-1) ?? '')
  );
}

/**
 * A line such as 1,5 is two columns, or one with a decimal comma. It is two unless the file hints
 * otherwise: a strong hint is an error, and a weak one a warning. Returns true for one column.
 */
export function isDecimalCommaColumn(input: TextInput, { rows }: Sample): boolean {
  const start = rows.findIndex((row) => row.cells.some(isNumber));
  const body = rows.slice(start).filter((row) => row.cells.some(isNumber));
  const pair = body.find((row) => row.cells.length === 2);
  const couldBeOneColumn = body.every(
    ({ cells }) =>
      cells.length <= 2 &&
      /^[-+−]?\d[\d.\u00a0\u202f]*(,[\d,.]+(e[-+]?\d+)?)?$/i.test(cells.join()) &&
      isNumber(cells.join()),
  );
  const above = rows[start - 1];
  if (!pair || !couldBeOneColumn || above?.filled > 1) return false;

  const { decimal, columns, header } = input.options;
  const heading = above?.cells.length === 1 && isName(above.cells[0]) && rows[start].adjacent;
  if (decimal === ',' || (heading && (header || isRequestedName(columns, above.cells[0]))))
    return true;
  const irregular = body.some(({ cells }) => cells.length === 1 || /^0\d/.test(cells[1]));
  const position = { line: pair.line, column: 1 };
  if (!heading && !irregular) {
    const wantsSecond = [columns].flat().some((column) => Number(column) === 2);
    if (decimal || wantsSecond || !resemblesDecimals(body)) return false;
    input.warn(
      `${showPosition(input, position)}: ${quote(pair.cells.join())} was read as two cells, though the rows look like numbers with a decimal comma. Specify ${input.hint('delimiter', ',')} or ${input.hint('decimal', ',')}.`,
    );
    return false;
  }
  if (decimal === '.') return true;
  throw errorAt(
    input,
    position,
    `${quote(pair.cells.join())} is ambiguous: it is one number with a comma in it, or a row of two cells. For a decimal comma use ${input.hint('decimal', ',')}, for thousands ${input.hint('decimal', '.')}, and for cells ${input.hint('delimiter', ',')}.`,
  );
}

/** A line such as `bob 2,03` is "bob 2" and 3, or "bob" and 2.03. Returns true for the latter. */
export function isSpacedWithDecimalCommas(
  input: TextInput,
  byComma: Sample,
  bySpace: Sample,
): boolean {
  const decimalAt = ({ cells }: Row): number =>
    cells.findIndex((cell) => cell.includes(',') && isNumeral(cell));
  const [first] = bySpace.typical;
  const fitsBoth =
    first?.cells.length > 1 &&
    bySpace.typical.length >= byComma.typical.length &&
    bySpace.typical.every((row) => decimalAt(row) >= 0);
  if (!fitsBoth) return false;
  // A header with as many commas as the rows resolves the ambiguity.
  const start = byComma.rows.indexOf(byComma.typical[0]);
  if (start > 0 && byComma.rows[start - 1].filled === byComma.rows[start].filled) return false;
  if (input.options.decimal) return input.options.decimal === ',';

  const column = decimalAt(first);
  input.warn(
    `${showPosition(input, { line: first.line, column: 1 })}: the row was split at its commas, though ${quote(first.cells[column])} may be one number. Specify ${input.hint('delimiter', ',')} or ${input.hint('decimal', ',')}.`,
  );
  return false;
}
