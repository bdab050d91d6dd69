// Reads cells as numbers under one decimal mark for the whole file, and never guesses at it.
import { quote } from '../input.js';
import { type Mark, markShownBy, otherMark, plainNumber, readWith, readWord } from './cells.js';
import type { Layout } from './layout.js';
import { errorAt, type Place, type TextInput } from './options.js';
import { eachRow } from './rows.js';

interface Evidence {
  mark: Mark;
  /** Where the file showed it. Left out if the user gave the mark. */
  shown?: { cell: string; line: number };
}

const markName = { '.': 'point', ',': 'comma' };

export class NumberReader {
  readonly #input: TextInput;
  readonly #text: string;
  readonly #layout: Layout;
  #evidence: Evidence | undefined;

  constructor(input: TextInput, text: string, layout: Layout) {
    this.#input = input;
    this.#text = text;
    this.#layout = layout;
    const mark = input.options.decimal;
    this.#evidence = mark && { mark };
  }

  /** The usual case, quickly. Undefined means that `read` must look at the cell. */
  readPlain(cell: string): number | undefined {
    const mark = this.#evidence?.mark;
    if (!plainNumber[mark ?? 'none'].test(cell)) return undefined;
    return Number(mark === ',' ? cell.replace(',', '.') : cell);
  }

  /** Undefined if the cell is no number under any mark. Throws if it might be one of two. */
  read(cell: string, place: Place): number | undefined {
    const word = readWord(cell);
    if (word !== undefined) return word;
    if (!readWith('.', cell) && !readWith(',', cell)) return undefined;

    if (/[.,]/.test(cell)) this.#evidence ??= this.#settleMark(cell, place);
    const { mark = '.', shown } = this.#evidence ?? {};
    const reading = readWith(mark, cell);
    if (!reading) {
      const reason = shown ? `line ${shown.line} has ${quote(shown.cell)}` : 'as was asked';
      throw errorAt(
        this.#input,
        place,
        `${quote(cell)} needs a decimal ${markName[otherMark(mark)]}, but the file is read with a decimal ${markName[mark]} (${reason}). Write all numbers one way.`,
      );
    }
    if (reading.doubtful && !this.#input.options.decimal) throw this.#ambiguous(cell, place);
    return reading.value;
  }

  #settleMark(cell: string, place: Place): Evidence {
    const shown = { cell, line: place.line };
    const { delimiter } = this.#layout;
    const own = markShownBy(cell);
    if (own) return { mark: own, shown };
    const later = delimiter === ',' && cell.includes('.') ? undefined : this.#lookThroughFile();
    if (later) return later;
    // Semicolons are the custom just where 1.234 means a thousand and more.
    if (cell.includes('.') && delimiter !== ';') return { mark: '.', shown };
    throw this.#ambiguous(cell, place);
  }

  #lookThroughFile(): Evidence | undefined {
    const { delimiter, firstLine, numeric } = this.#layout;
    let found: Evidence | undefined;
    eachRow(this.#text, delimiter, ({ line, cells }) => {
      if (line < firstLine) return true;
      const cell = cells[numeric.find((column) => markShownBy(cells[column] ?? '')) ?? -1];
      if (cell) found = { mark: markShownBy(cell)!, shown: { cell, line } };
      return !found;
    });
    return found;
  }

  #ambiguous(cell: string, place: Place): Error {
    const { hint } = this.#input;
    const [point, comma] = [readWith('.', cell)?.value, readWith(',', cell)?.value];
    const problem =
      point === comma
        ? `it may be two numbers. If it is ${point}, name the decimal mark, as in ${hint('decimal', '.')}`
        : `it is ${point} with ${hint('decimal', '.')} and ${comma} with ${hint('decimal', ',')}. Say which`;
    return errorAt(this.#input, place, `${quote(cell)} is ambiguous: ${problem}.`);
  }
}
