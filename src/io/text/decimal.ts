// Parses cells with one decimal mark for the whole file. An ambiguous mark is an error.
import { quote } from '../input.js';
import {
  type Mark,
  impliedMark,
  otherMark,
  plainNumber,
  parseWithMark,
  parseKeyword,
} from './cells.js';
import type { Layout } from './layout.js';
import { errorAt, type CellPosition, type TextInput } from './options.js';
import { eachRow } from './rows.js';

interface Evidence {
  mark: Mark;
  /** The cell that implied the mark. Undefined if the user gave it. */
  source?: { cell: string; line: number };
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

  /** The fast path. Undefined means that the cell needs `read`. */
  readPlain(cell: string): number | undefined {
    const mark = this.#evidence?.mark;
    if (!plainNumber[mark ?? 'none'].test(cell)) return undefined;
    return Number(mark === ',' ? cell.replace(',', '.') : cell);
  }

  /** Undefined if the cell is not a number with either mark. Throws if it is ambiguous. */
  read(cell: string, position: CellPosition): number | undefined {
    const word = parseKeyword(cell);
    if (word !== undefined) return word;
    if (!parseWithMark('.', cell) && !parseWithMark(',', cell)) return undefined;

    if (/[.,]/.test(cell)) this.#evidence ??= this.#inferMark(cell, position);
    const { mark = '.', source } = this.#evidence ?? {};
    const parsed = parseWithMark(mark, cell);
    if (!parsed) {
      const reason = source ? `line ${source.line} has ${quote(source.cell)}` : 'as specified';
      throw errorAt(
        this.#input,
        position,
        `${quote(cell)} needs a decimal ${markName[otherMark(mark)]}, but the file is read with a decimal ${markName[mark]} (${reason}). Use one decimal mark throughout.`,
      );
    }
    if (parsed.ambiguous && !this.#input.options.decimal) throw this.#ambiguous(cell, position);
    return parsed.value;
  }

  #inferMark(cell: string, position: CellPosition): Evidence {
    const source = { cell, line: position.line };
    const { delimiter } = this.#layout;
    const implied = impliedMark(cell);
    if (implied) return { mark: implied, source };
    const later = delimiter === ',' && cell.includes('.') ? undefined : this.#searchFileForMark();
    if (later) return later;
    // Locales that delimit with semicolons also write 1234 as 1.234.
    if (cell.includes('.') && delimiter !== ';') return { mark: '.', source };
    throw this.#ambiguous(cell, position);
  }

  #searchFileForMark(): Evidence | undefined {
    const { delimiter, firstLine, numeric } = this.#layout;
    let found: Evidence | undefined;
    eachRow(this.#text, delimiter, ({ line, cells }) => {
      if (line < firstLine) return true;
      const cell = cells[numeric.find((column) => impliedMark(cells[column] ?? '')) ?? -1];
      if (cell) found = { mark: impliedMark(cell)!, source: { cell, line } };
      return !found;
    });
    return found;
  }

  #ambiguous(cell: string, position: CellPosition): Error {
    const { hint } = this.#input;
    const [point, comma] = [parseWithMark('.', cell)?.value, parseWithMark(',', cell)?.value];
    const problem =
      point === comma
        ? `it may be two numbers. If it is ${point}, specify the decimal mark, as in ${hint('decimal', '.')}`
        : `it is ${point} with ${hint('decimal', '.')} and ${comma} with ${hint('decimal', ',')}. Specify one`;
    return errorAt(this.#input, position, `${quote(cell)} is ambiguous: ${problem}.`);
  }
}
