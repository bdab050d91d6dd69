// Warns when a table with no header has a second plausible interpretation.
import { quote } from '../input.js';
import { isNumeral, isName, isNumber } from './cells.js';
import type { Layout } from './layout.js';
import { mayBeNumericHeader } from './numeric-header.js';
import type { TextInput } from './options.js';
import type { Row, Sample, SampleRow } from './rows.js';

const titleWord =
  /^(?:run|trial|test|experiment|sample|series|batch|set|table|sheet|page|figure|version|day|week|year|versuch|messung|tabelle|essai|tableau|prueba|tabla):?$/i;

function countsFromZero(first: Row, next: Row): boolean {
  const counted = first.cells[0] === '' ? first.cells.slice(1) : first.cells;
  if (first.filled < 2 || !counted.every((cell, index) => cell === String(index))) return false;
  return counted !== first.cells || next.cells.every((cell) => /[.,]/.test(cell));
}

/** Whether a row of words and whole numbers, such as `Run 3` or `id,2020`, is unlike those below. */
function differsFromRowsBelow(first: Row, below: SampleRow[]): boolean {
  const numbers = first.cells.filter(isNumeral);
  if (!first.cells.some(isName) || numbers.length === 0) return false;
  if (numbers.some((cell) => /\D/.test(cell))) return false;
  const [next, ...rest] = below;
  if (!next.adjacent && rest.every((row) => row.adjacent)) return true;

  return first.cells.some((cell, column) => {
    const others = below.map(({ cells }) => cells[column]).filter(Boolean);
    const all = (test: (other: string) => boolean): boolean =>
      others.length > 0 && others.every(test);
    const isYear = (text: string): boolean => /^(?:19|20)\d\d$/.test(text);
    if (isNumeral(cell)) {
      if (isYear(cell) && numbers.length > 1 && numbers.every(isYear))
        return all((other) => !isYear(other));
      return others.length > 1 && all((other) => /[.,]/.test(other));
    }
    if (!isName(cell)) return false;
    return (
      all(isNumber) ||
      (titleWord.test(cell) && all((other) => !titleWord.test(other))) ||
      (/^\p{Lu}/u.test(cell) && others.length > 1 && all((other) => /^\p{Ll}/u.test(other)))
    );
  });
}

export function warnOfAmbiguities(input: TextInput, sample: Sample, layout: Layout): void {
  const { hint, options } = input;
  const rows = sample.rows.filter(({ line }) => line >= layout.referenceLine);
  const [first, ...below] = rows;
  const warn = (problem: string): void =>
    input.warn(`${input.name}, line ${first.line}: ${problem}`);
  if (layout.headerLine !== undefined) return;

  if (options.header === undefined && below.length > 0) {
    const hasIndex = layout.unnamed > 0 && options.index === undefined;
    const advice = `Specify ${hint('header', true)} or ${hint('header', false)}.${hasIndex ? ` To leave out both it and a row index, use ${hint('index', true)}.` : ''}`;
    if (countsFromZero(first, below[0])) {
      warn(`read as data, though it counts from 0 as a header from pandas does. ${advice}`);
    } else if (differsFromRowsBelow(first, below)) {
      warn(
        `${quote(first.cells.join(sample.delimiter))} was read as data, though it looks like a title or a header. Leave it out with ${hint('ignoreLines', first.line)}, or keep it with ${hint('header', false)}.`,
      );
    } else if (!layout.names && mayBeNumericHeader(first, below, layout.unnamed)) {
      warn(
        `${quote(first.cells.join(sample.delimiter))} was read as data, though it could be a header of numbers. ${advice}`,
      );
    }
  }
  // Names, or the user's choice of columns, distinguish a trailing delimiter from an empty column.
  const isWidthKnown = layout.names || options.columns !== undefined;
  if (!isWidthKnown && rows.every(({ cells }) => cells.length > layout.width)) {
    warn(
      `column ${layout.width + 1} is empty in every row, and was left out. If that is right, pick the columns by number.`,
    );
  }
}
