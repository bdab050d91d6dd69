// Parses cells with one decimal mark for the whole file. An ambiguous mark is an error.
// In 1.234 the mark is the decimal one or the cell is refused, so it is read so until the file tells.
import type { LaneworkError } from '../../errors.js';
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
import type { Row } from './rows.js';

interface Evidence {
  mark: Mark;
  /** The cell that implied the mark. Undefined if the user gave it. */
  source?: { cell: string; line: number };
}

const markName = { '.': 'point', ',': 'comma' };

/** A cell such as 1.234, which was read before any other showed the decimal mark. */
interface Doubt {
  error: LaneworkError;
  /** It stands if no cell ever does. */
  isHarmless: boolean;
}

export class NumberReader {
  readonly #input: TextInput;
  readonly #layout: Layout;
  #evidence: Evidence | undefined;
  /** The first cell to imply a mark in any column of numbers, wanted or not. */
  #firstImplied: Evidence | undefined;
  #doubt: Doubt | undefined;
  /** The decimal mark as a byte, or -1 while there is none. */
  markByte = -1;
  /** Whether `observe` must see each row that may imply a mark. */
  seeksMark = true;

  constructor(input: TextInput, layout: Layout) {
    this.#input = input;
    this.#layout = layout;
    const mark = input.options.decimal;
    if (mark) this.#adopt({ mark });
  }

  #adopt(evidence: Evidence, doubt?: Doubt): void {
    this.#evidence = evidence;
    this.#doubt = doubt;
    this.markByte = evidence.mark.charCodeAt(0);
    this.seeksMark = doubt !== undefined;
  }

  /** Whether a later row may still show that a cell was ambiguous. */
  get isInDoubt(): boolean {
    return this.#doubt !== undefined;
  }

  /** The error for a cell that is ambiguous unless a later row shows the mark. */
  get unresolved(): LaneworkError | undefined {
    return this.#doubt?.isHarmless ? undefined : this.#doubt?.error;
  }

  /** Looks for the decimal mark in a row, before its cells are read. */
  observe({ line, cells }: Row): void {
    if (!this.seeksMark) return;
    const cell = cells[this.#layout.numeric.find((at) => impliedMark(cells[at] ?? '')) ?? -1];
    if (!cell) return;
    const found = { mark: impliedMark(cell)!, source: { cell, line } };
    this.#firstImplied = found;
    this.seeksMark = false;
    const doubt = this.#doubt;
    if (!doubt) return;
    const assumed = this.#evidence!.mark;
    this.#adopt(found);
    if (found.mark !== assumed) throw doubt.error;
  }

  /** For the common formats. Undefined means that the cell needs `read`. */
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

    if (!this.#evidence && /[.,]/.test(cell)) this.#inferMark(cell, position);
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

  #inferMark(cell: string, position: CellPosition): void {
    const source = { cell, line: position.line };
    const { delimiter } = this.#layout;
    const implied = impliedMark(cell);
    const mark = cell.includes('.') ? '.' : ',';
    if (implied) this.#adopt({ mark: implied, source });
    else if (delimiter === ',' && mark === '.') this.#adopt({ mark, source });
    else if (this.#firstImplied) this.#adopt(this.#firstImplied);
    else {
      // Locales that delimit with semicolons also write 1234 as 1.234.
      const isHarmless = mark === '.' && delimiter !== ';';
      this.#adopt({ mark, source }, { error: this.#ambiguous(cell, position), isHarmless });
    }
  }

  #ambiguous(cell: string, position: CellPosition): LaneworkError {
    const { hint } = this.#input;
    const [point, comma] = [parseWithMark('.', cell)?.value, parseWithMark(',', cell)?.value];
    const problem =
      point === comma
        ? `it may be two numbers. If it is ${point}, specify the decimal mark, as in ${hint('decimal', '.')}`
        : `it is ${point} with ${hint('decimal', '.')} and ${comma} with ${hint('decimal', ',')}. Specify one`;
    return errorAt(this.#input, position, `${quote(cell)} is ambiguous: ${problem}.`);
  }
}
