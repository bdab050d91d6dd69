// R's write.table starts each row with its name, and gives that column no cell in the header.
import { isName, isNumber, isNumeral } from './cells.js';
import type { TextInput } from './options.js';
import { fits, type Row, type Sample, type SampleRow } from './rows.js';

export const rowNamesAdvice = (input: TextInput): string =>
  `If each row starts with its name, as R writes it, specify ${input.hint('index', true)}.`;

const countQuotes = ({ text }: Row): number => text.split('"').length - 1;

/** R quotes names, and never numbers. */
const isQuotedAsByR = (header: Row, rows: Row[]): boolean =>
  countQuotes(header) >= 2 * header.filled &&
  rows.every((row) => row.text[0] === '"' && countQuotes(row) < 2 * row.cells.length);

/** Whether two columns could be one, split at a comma in its numbers. That too leaves a header short. */
const mayBeSplitNumbers = (rows: Row[]): boolean =>
  rows[0].cells.some((_, column) =>
    rows.every(({ cells }) =>
      /^-?\d+,(?:\d+|\d{3}\.\d+)$/.test(`${cells[column]},${cells[column + 1]}`),
    ),
  );

/**
 * Finds a header that is one name short of `width`. A title or a damaged header can be so too, so
 * it is certain only with R's quotes, with row names that are text or row numbers, or with `index`.
 */
export function findRowNames(
  input: TextInput,
  { rows, typical, delimiter }: Sample,
  width: number,
  isHeader: (row: Row) => boolean,
): { header: SampleRow; isCertain: boolean } | undefined {
  const { index, header: hasHeader } = input.options;
  const start = rows.findIndex(
    (row) => fits(row, width) && row.cells.length >= typical[0]?.cells.length,
  );
  if (hasHeader === false || start < 1) return undefined;
  const header = rows[start - 1];
  const body = rows.slice(start);
  // Every line may end in a delimiter.
  const isShort =
    header.filled === width - 1 && header.cells.slice(0, header.filled).every(Boolean);
  if (!isShort || !body[0].adjacent || body.slice(0, 3).some(isHeader)) return undefined;

  // The last of many short rows is no header.
  const above = rows[start - 2];
  if (header.adjacent && above.filled === header.filled && above.text[0] === header.text[0]) {
    return undefined;
  }

  const named = body.filter((row) => fits(row, width));
  const labels = named.map(({ cells }) => cells[0]);
  const hasNames = header.cells.some(isName) && !header.cells.some(isNumeral);
  // A row of numbers above a single longer one is a ragged table.
  const mayBeHeader = hasNames || (named.length > 1 && named.length === body.length);
  if (mayBeHeader && isQuotedAsByR(header, named)) return { header, isCertain: true };
  if (!hasNames) return undefined;
  if (index) return { header, isCertain: true };
  const isText = !labels.some(isNumber);
  const areNames = isText || labels.every((label) => /^\d+$/.test(label));
  if (!areNames || named.length < body.length || new Set(labels).size < labels.length) {
    return undefined;
  }

  const countsFrom = (first: number): boolean =>
    labels.length > 1 && labels.every((label, row) => label === String(first + row));
  if (width === 2) {
    // One word above two columns is more often a title.
    if (delimiter === ' ' && countsFrom(1) && index === undefined) {
      input.warn(
        `${input.name}, line ${header.line}: skipped as a title. ${rowNamesAdvice(input)}`,
      );
    }
    return undefined;
  }
  const isCertain =
    (isText && labels.length > 1) || countsFrom(1) || (delimiter !== ' ' && countsFrom(0));
  if (isCertain && delimiter === ',' && mayBeSplitNumbers(named)) {
    input.warn(
      `${input.name}, line ${header.line}: read as a header above row names, as R writes it, though a number with a comma in it may have been split in two. If they are row names, specify ${input.hint('index', true)}.`,
    );
  }
  return { header, isCertain };
}
