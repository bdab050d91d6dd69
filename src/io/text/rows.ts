// From text to rows of trimmed cells that know their line. Papa Parse does the splitting.
import Papa from 'papaparse';
import type { LaneworkError } from '../../errors.js';
import { countLineEnds, lineEnd, replaceInLines } from './characters.js';
import { errorAt, type TextInput } from './options.js';

export interface Row {
  line: number;
  cells: string[];
  /** The count of cells up to the last that is not empty. */
  filled: number;
  /** What is wrong with the last cell's quotes, if anything. */
  fault?: 'unclosed' | 'stray';
  /** The row is just `""`, which is how pandas writes an empty cell that is alone in its row. */
  quotedEmpty: boolean;
  /** The comment lines directly above, without their `#`. */
  comments: readonly string[];
}

// What follows the # in #N/A, #DIV/0! and their kin, in English and the commonest translations.
const errorName = String.raw`(?:N/[ABDV]|NV|Н/Д|[¡¿]?\p{Lu}[\p{Lu}/0]{1,12}[!?])(?![\p{L}\d])`;
const errorStart = new RegExp(`^#(?=${errorName})`, 'mu');
const noComments: readonly string[] = [];

export const isSpreadsheetError = (cell: string): boolean => errorStart.test(cell);

/** Leaves `#` first on a line just where that line is a comment, not a spreadsheet's error. */
export function markComments(text: string): string {
  if (!text.includes('#')) return text;
  const flush = /^ +#/m.test(text) ? replaceInLines(text, /^ +#/m, '#') : text;
  return errorStart.test(flush) ? replaceInLines(flush, errorStart, ' #') : flush;
}

function clean(cell: string): string {
  const text = cell.trim();
  // A quote that follows a space is not one to Papa Parse.
  const quoted = text.length > 1 && text[0] === '"' && text.endsWith('"');
  return quoted ? text.slice(1, -1).trim() : text;
}

function wordsOf(cells: string[]): string[] {
  const comment = cells.findIndex((cell) => cell[0] === '#' && !isSpreadsheetError(cell));
  return (comment < 0 ? cells : cells.slice(0, comment)).filter((cell) => cell !== '');
}

/** Visits each row, blank ones too, until `visit` returns false. */
export function eachRow(
  source: string,
  delimiter: string,
  visit: (row: Row) => boolean | void,
): void {
  const spaced = delimiter === ' ';
  const text = spaced && /\t| {2}/.test(source) ? replaceInLines(source, /[ \t]+/, ' ') : source;
  let position = 0;
  let line = 1;

  const takeComments = (): readonly string[] => {
    if (text[position] !== '#') return noComments;
    const comments: string[] = [];
    for (; text[position] === '#'; line++) {
      const end = lineEnd(text, position);
      comments.push(text.slice(position + 1, end));
      position = end + 1;
    }
    return comments;
  };

  Papa.parse<string[]>(text, {
    delimiter,
    newline: '\n',
    comments: '#',
    // The fast mode first makes a list of all the lines.
    fastMode: false,
    step({ data, errors, meta }, parser) {
      const comments = takeComments();
      const cells = spaced ? wordsOf(data) : data;
      let filled = 0;
      for (let i = 0; i < cells.length; i++) {
        cells[i] = clean(cells[i]);
        if (cells[i] !== '') filled = i + 1;
      }
      const quotedEmpty = filled === 0 && data.length === 1 && text[position] === '"';
      const row: Row = { line, cells, filled, quotedEmpty, comments };
      if (errors.length > 0) row.fault = errors[0].code === 'MissingQuotes' ? 'unclosed' : 'stray';
      line += countLineEnds(text, position, meta.cursor);
      position = meta.cursor;
      if (visit(row) === false) parser.abort();
    },
  });
}

export function quoteError(input: TextInput, { line, cells, fault }: Row): LaneworkError {
  const runaway = cells.findIndex((cell) => /["\n]/.test(cell));
  const problem =
    fault === 'unclosed'
      ? 'a quote opens here and is never closed. The file may be truncated.'
      : `text follows a closing quote. Mend the cell, or leave the line out with ${input.hint('ignoreLines', line)}.`;
  return errorAt(input, { line, column: runaway < 0 ? cells.length : runaway + 1 }, problem);
}

/** Whether the row has `width` cells, but for empty ones after them. */
export const fits = (row: Row, width: number): boolean =>
  row.filled <= width && row.cells.length >= width;
