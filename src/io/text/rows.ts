// Splits text into rows of trimmed cells, with line numbers. Papa Parse does the splitting.
import Papa from 'papaparse';
import type { LaneworkError } from '../../errors.js';
import { countLineEnds, lineEnd, replaceInLines } from './lines.js';
import { errorAt, type TextInput } from './options.js';

export interface Row {
  line: number;
  /** The row as it is written, with its quotes. */
  text: string;
  cells: string[];
  /** The count of cells up to the last that is not empty. */
  filled: number;
  /** What is wrong with the last cell's quotes, if anything. */
  quoteProblem?: 'unclosed' | 'stray';
  /** The row is just `""`, which is how pandas writes an empty cell that is alone in its row. */
  quotedEmpty: boolean;
  /** The comment lines directly above, without their `#`. */
  comments: readonly string[];
}

export interface SampleRow extends Row {
  /** No blank line separates it from the row before. */
  adjacent: boolean;
}

/** The start of a file, split by one delimiter. */
export interface Sample {
  delimiter: string;
  /** All but the blank rows. */
  rows: SampleRow[];
  /** The rows that have numbers and the table's usual count of cells. */
  typical: SampleRow[];
}

// What follows the # in #N/A, #DIV/0! and the like, in English and common translations.
const errorName = String.raw`(?:N/[ABDV]|NV|Н/Д|[¡¿]?\p{Lu}[\p{Lu}/0]{1,12}[!?])(?![\p{L}\d])`;
const errorStart = new RegExp(`^#(?=${errorName})`, 'mu');
const noComments: readonly string[] = [];
const maxComments = 1000;
export const blockLength = 2 ** 16;
// A row that is still inside a quote after this many characters is treated as unclosed.
const maxQuotedLength = 2 ** 22;

export const isSpreadsheetError = (cell: string): boolean => errorStart.test(cell);

/** Puts `#` in the first column on comment lines, and indents a spreadsheet error such as #N/A. */
export function markComments(text: string): string {
  if (!text.includes('#')) return text;
  const unindented = /^ +#/m.test(text) ? replaceInLines(text, /^ +#/m, '#') : text;
  return errorStart.test(unindented) ? replaceInLines(unindented, errorStart, ' #') : unindented;
}

function clean(cell: string): string {
  const text = cell.trim();
  // Papa Parse does not recognise a quote that follows a space.
  const quoted = text.length > 1 && text[0] === '"' && text.endsWith('"');
  return quoted ? text.slice(1, -1).trim() : text;
}

function wordsOf(cells: string[]): string[] {
  const comment = cells.findIndex((cell) => cell[0] === '#' && !isSpreadsheetError(cell));
  return (comment < 0 ? cells : cells.slice(0, comment)).filter((cell) => cell !== '');
}

function cellsOf(raw: string[], spaced: boolean): Pick<Row, 'cells' | 'filled'> {
  const cells = spaced ? wordsOf(raw) : raw;
  let filled = 0;
  for (let i = 0; i < cells.length; i++) {
    cells[i] = clean(cells[i]);
    if (cells[i] !== '') filled = i + 1;
  }
  return { cells, filled };
}

/** Splits a text that comes in blocks of whole lines. A quoted cell may span blocks. */
export class RowSplitter {
  readonly #delimiter: string;
  /** The line on which the next row or comment starts. */
  line = 1;
  /** The comment lines since the last row. */
  comments = noComments;
  /** The start of a row whose quote is still open. */
  unfinished = '';

  constructor(delimiter: string) {
    this.#delimiter = delimiter;
  }

  /** The rows that end in `lines`, blank ones too, up to the first with a malformed quote. */
  split(lines: string, isLast: boolean): Row[] {
    const delimiter = this.#delimiter;
    const spaced = delimiter === ' ';
    const block = this.unfinished + (spaced ? lines.replace(/[ \t]{2,}|\t/g, ' ') : lines);
    const rows: Row[] = [];
    let position = 0;
    const step = (
      { data, errors, meta }: Papa.ParseStepResult<string[]>,
      parser: Papa.Parser,
    ): void => {
      if (block[position] === '#') {
        const found = this.comments.slice(-maxComments);
        for (; block[position] === '#'; this.line++) {
          const end = lineEnd(block, position);
          found.push(block.slice(position + 1, end));
          position = end + 1;
        }
        this.comments = found;
      }
      const unclosed = errors[0]?.code === 'MissingQuotes';
      const continues = unclosed && !isLast && block.length - position < maxQuotedLength;
      if (position === block.length || continues) return;

      const { line, comments } = this;
      const { cells, filled } = cellsOf(data, spaced);
      const text = block.slice(position, meta.cursor);
      const quotedEmpty = filled === 0 && data.length === 1 && text[0] === '"';
      const row: Row = { line, text, cells, filled, quotedEmpty, comments };
      this.line += countLineEnds(block, position, meta.cursor);
      if (errors.length > 0) row.quoteProblem = unclosed ? 'unclosed' : 'stray';
      else if (this.line > line + 1 && text.length > maxQuotedLength) row.quoteProblem = 'unclosed';
      position = meta.cursor;
      this.comments = noComments;
      rows.push(row);
      if (row.quoteProblem) parser.abort();
    };
    Papa.parse<string[]>(block, { delimiter, newline: '\n', comments: '#', fastMode: false, step });
    this.unfinished = block.slice(position);
    return rows;
  }
}

/**
 * Visits each row, blank ones too, up to the first with a malformed quote. The text goes to Papa
 * Parse in blocks of whole lines, since after a stray quote it would read to the end.
 */
export function eachRow(text: string, delimiter: string, visit: (row: Row) => void): void {
  const splitter = new RowSplitter(delimiter);
  for (let start = 0; start < text.length;) {
    const length = Math.max(blockLength, splitter.unfinished.length);
    const end = lineEnd(text, Math.min(start + length, text.length - 1));
    const rows = splitter.split(`${text.slice(start, end)}\n`, end + 1 >= text.length);
    for (const row of rows) visit(row);
    if (rows.at(-1)?.quoteProblem) return;
    start = end + 1;
  }
}

export function quoteError(input: TextInput, { line, cells, quoteProblem }: Row): LaneworkError {
  const badCell = cells.findIndex((cell) => /["\n]/.test(cell));
  const problem =
    quoteProblem === 'unclosed'
      ? 'a quote opens here and is never closed. The file may be truncated.'
      : `text follows a closing quote. Fix the cell, or leave the line out with ${input.hint('ignoreLines', line)}.`;
  return errorAt(input, { line, column: badCell < 0 ? cells.length : badCell + 1 }, problem);
}

/** Whether the row has `width` cells, ignoring trailing empty ones. */
export const fits = (row: Row, width: number): boolean =>
  row.filled <= width && row.cells.length >= width;
