// Finds the table in a file: its header, if any, and its first row. Lines above are titles.
// A row that might be data is kept, so that at worst it is reported, and never silently dropped.
import { isNumeral, isName, isNumber } from './cells.js';
import { isRequestedName } from './columns.js';
import type { TextInput } from './options.js';
import { findRowNames, rowNamesAdvice } from './row-names.js';
import { eachRow, fits, type Row, type Sample, type SampleRow } from './rows.js';

export interface Layout {
  delimiter: string;
  width: number;
  /** The line that sets the width: the header if it names every column, or else the first row. */
  referenceLine: number;
  /** Undefined if there is no header, or it is a comment. */
  headerLine: number | undefined;
  /** The width of most rows. It differs from `width` if a title was mistaken for the first row. */
  typicalWidth: number;
  /** Rows of data start on this line or after it. */
  firstLine: number;
  names: string[] | undefined;
  /** The columns that hold mostly numbers. */
  numeric: number[];
  /** How many of the first columns have no name in a first row that names the others. */
  unnamed: number;
  /** How many of the first columns are a row index that is left out, unless it is picked. */
  omitted: number;
  /** A header is one name short, but nothing else shows that the rows have R's row names. */
  mayHaveRowNames: boolean;
}

interface Table extends Sample {
  width: number;
  numeric: number[];
  /** The columns that hold anything. */
  used: number[];
}

function describe(sample: Sample): Table {
  const { typical } = sample;
  const width = typical.reduce((most, row) => Math.max(most, row.filled), 0);
  const numeric: number[] = [];
  const used: number[] = [];
  for (let column = 0; column < width; column++) {
    const cells = typical.map((row) => row.cells[column]).filter(Boolean);
    if (cells.length > 0) used.push(column);
    if (cells.length > 0 && 2 * cells.filter(isNumber).length >= cells.length) numeric.push(column);
  }
  return { ...sample, width, numeric, used };
}

const textsOf = (row: Row): string[] => row.cells.filter(Boolean);
const wordsIn = (row: Row): number => textsOf(row).join(' ').split(/\s+/).length;
const allNumbers = (row: Row): boolean => textsOf(row).every(isNumber);
const valuesOf = ({ numeric }: Table, row: Row): string[] =>
  numeric.map((column) => row.cells[column]).filter(Boolean);

/** The table's last columns may be empty in every row, and still have names. */
const spans = ({ width, typical }: Table, row: Row): boolean =>
  row.cells.length >= width && row.filled <= typical[0].cells.length;

function isData(table: Table, row: Row): boolean {
  const values = valuesOf(table, row);
  return allNumbers(row) || (spans(table, row) && values.length > 0 && values.every(isNumber));
}

/** Whether the row names every column. The first may be unnamed, as pandas writes its index. */
function isFullHeader(table: Table, row: Row): boolean {
  const values = valuesOf(table, row);
  return (
    spans(table, row) &&
    table.used.every((column) => column === 0 || row.cells[column]) &&
    !values.some(isNumeral) &&
    (values.length > 0 ? values : row.cells).some(isName)
  );
}

/** pandas names an index "Unnamed: 0" when it reads one back as a column. */
function countUnnamed(cells: string[]): number {
  const firstNamed = cells.findIndex((cell) => !/^(?:Unnamed: \d+)?$/.test(cell));
  return Math.max(firstNamed, 0);
}

/** Whether the row has a cell for every column but the first few, which the rows below fill. */
function isAboveIndex(table: Table, row: SampleRow): boolean {
  const unnamed = countUnnamed(row.cells);
  const below = table.rows.filter(({ line }) => line > row.line);
  return (
    unnamed > 0 &&
    table.typical.length > 0 &&
    spans(table, row) &&
    row.cells.slice(unnamed, table.width).every(Boolean) &&
    below[0]?.adjacent &&
    below.every(({ cells }) => cells.slice(0, unnamed).every(Boolean))
  );
}

function findHeader(input: TextInput, table: Table, above: SampleRow[]): SampleRow | undefined {
  const firstNumbers = table.rows.findIndex(allNumbers);
  const named = table.rows
    .slice(0, firstNumbers < 0 ? undefined : firstNumbers)
    .filter((row) => spans(table, row) && (isFullHeader(table, row) || textsOf(row).length > 1))
    .find((row) =>
      valuesOf(table, row).some((cell) => isRequestedName(input.options.columns, cell)),
    );
  if (named) return named;

  // Of several consecutive rows of text, the first that is not a title is the header. The rest
  // are reported as errors later.
  let index = above.findLastIndex((row) => isFullHeader(table, row));
  while (index > 0 && above[index].adjacent && isFullHeader(table, above[index - 1])) {
    const [upper, lower] = [above[index - 1], above[index]];
    if (
      wordsIn(upper) > wordsIn(lower) &&
      !lower.cells.some((cell) => /(^|\s)[-+]?\d/.test(cell))
    ) {
      input.warn(
        `${input.name}, line ${lower.line}: read as the header, and the line above as a title.`,
      );
      break;
    }
    index--;
  }
  if (index >= 0) return above[index];

  // That leaves a header with gaps, or one of the wrong length, which is also reported later.
  const last = above.at(-1);
  if (last && isAboveIndex(table, last) && last.cells.some(isName) && !last.cells.some(isNumeral)) {
    return last;
  }
  if (!last || textsOf(last).filter(isName).length < 2 || last.cells.some(isNumeral)) return;
  if (spans(table, last)) return valuesOf(table, last).some(isName) ? last : undefined;
  return table.delimiter !== ' ' && table.rows[above.length].adjacent ? last : undefined;
}

/** With no header, data starts at the first row that is not plainly a title. */
function findFirstRow(
  input: TextInput,
  table: Table,
  above: SampleRow[],
  advice: string,
): SampleRow {
  const { rows, delimiter } = table;
  const mayBeData = (row: Row): boolean => {
    const values = valuesOf(table, row);
    const isTitle = values.length > 0 && values.every(isName) && textsOf(row).length === 1;
    return spans(table, row) && !(isTitle && table.width > 1);
  };
  const earliest = above.find(mayBeData);
  if (earliest) return earliest;

  const last = above.at(-1);
  const first = rows[above.length];
  if (!last || !first.adjacent || textsOf(last).length === 1) return first;
  if (delimiter !== ' ' || valuesOf(table, last).every(isNumber)) return last;
  input.warn(
    `${input.name}, line ${last.line}: skipped as a title, since its ${last.filled} words do not match the ${table.width} columns.${advice}`,
  );
  return first;
}

/** `numpy.savetxt` writes its header as a comment. */
function namesInComment(delimiter: string, row: Row, width: number): string[] | undefined {
  const comment = row.comments.findLast((text) => /\p{L}/u.test(text)) ?? '';
  let names: string[] | undefined;
  for (const candidate of [delimiter, ',', ' ']) {
    eachRow(comment.replace(/^[# ]+/, ''), candidate, (found) => {
      if (found.filled === width && !found.cells.some(isNumeral)) names ??= found.cells;
    });
  }
  return names;
}

function layoutWithRowNames(input: TextInput, table: Table, header: Row): Layout {
  const { delimiter, width, numeric } = table;
  // Between spaces, the empty name of an index makes no cell, so such a header is not truly short.
  const isOmitted = input.options.index ?? !header.text.startsWith('"" ');
  return {
    delimiter,
    width,
    typicalWidth: width,
    referenceLine: header.line + 1,
    headerLine: header.line,
    firstLine: header.line + 1,
    names: ['', ...header.cells.slice(0, width - 1)],
    numeric,
    unnamed: 1,
    omitted: isOmitted ? 1 : 0,
    mayHaveRowNames: false,
  };
}

/** `sample` must have a row. */
export function findLayout(input: TextInput, sample: Sample): Layout {
  const table = describe(sample);
  const { rows, delimiter, numeric } = table;
  const wanted = input.options.header;
  let header: SampleRow | undefined;
  let first: SampleRow | undefined;

  const short = findRowNames(input, sample, table.width, (row) => isFullHeader(table, row));
  if (short?.isCertain) return layoutWithRowNames(input, table, short.header);

  if (table.typical.length === 0) {
    // No numbers so far. Start at the widest row, so that the first bad cell is reported.
    first = rows.reduce((widest, row) => (row.filled > widest.filled ? row : widest));
    if (wanted ?? first.cells.some(isName)) header = first;
  } else {
    const firstData = rows.findIndex((row) => isData(table, row));
    const above = rows.slice(0, firstData < 0 ? rows.indexOf(table.typical[0]) : firstData);
    if (wanted !== false) header = findHeader(input, table, above);
    first = header ?? findFirstRow(input, table, above, short ? ` ${rowNamesAdvice(input)}` : '');
    // An index has a header, even where the names are numbers.
    if (wanted ?? (input.options.index && isAboveIndex(table, first))) header = first;
  }

  const width = Math.max(fits(first, table.width) ? table.width : first.filled, 1);
  const commented = wanted === false ? undefined : namesInComment(delimiter, first, width);
  const names = header ? header.cells.slice(0, width) : commented;
  const firstLine = first.line + (header ? 1 : 0);
  const unnamed = header || isAboveIndex(table, first) ? countUnnamed(first.cells) : 0;
  return {
    delimiter,
    width,
    typicalWidth: table.width,
    referenceLine: first.line,
    headerLine: header?.line,
    firstLine,
    names,
    numeric,
    unnamed,
    omitted: header && input.options.index ? unnamed : 0,
    mayHaveRowNames: short !== undefined,
  };
}
