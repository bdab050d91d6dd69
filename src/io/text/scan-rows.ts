// The fast path: reads plain rows straight from bytes, and stops at any other.
// A row that it takes must give what rows.ts and cell-reader.ts would give.
import type { TypedArray } from '../../tensor/dtype.js';
import { afterLineEnd, DELETE, HASH, isLineEnd, QUOTE, SPACE, TAB } from './ascii.js';
import type { CellReader } from './cell-reader.js';
import type { LineBuffer } from './line-buffer.js';
import { maxLineSeparators } from './lines.js';
import { mayImplyMark, scanNumber } from './scan-number.js';
import { closingQuote, commentEnd, isSimpleText, startsComment, unquotedEnd } from './scan-text.js';
import type { Table } from './table.js';

export class RowScanner {
  readonly #table: Table;
  readonly #cells: CellReader;
  readonly #delimiter: number;
  readonly #columns: Int32Array;
  /** For each column: 1 if it is wanted. */
  readonly #wanted: Uint8Array;
  /** For each column: 1 if it may show the file's decimal mark. */
  readonly #numeric: Uint8Array;
  /** The row's plain numbers, by column. NaN stands for a cell that the cell reader must see. */
  readonly #values: Float64Array;
  /** The start and end of each cell's text. */
  readonly #bounds: Int32Array;
  /** Where the last row that was read starts in the buffer, and its line. */
  lastStart = 0;
  lastLine = 0;

  constructor(table: Table, cells: CellReader) {
    const { width, delimiter, numeric } = table.layout;
    this.#table = table;
    this.#cells = cells;
    this.#delimiter = delimiter.charCodeAt(0);
    this.#columns = Int32Array.from(table.columns);
    this.#wanted = new Uint8Array(width);
    this.#numeric = new Uint8Array(width);
    for (const column of table.columns) this.#wanted[column] = 1;
    for (const column of numeric) this.#numeric[column] = 1;
    this.#values = new Float64Array(width);
    this.#bounds = new Int32Array(2 * width);
  }

  /** Reads up to `count` rows above `stopLine`, to `into` from `offset` on. Returns how many. */
  scan(
    buffer: LineBuffer,
    stopLine: number,
    count: number,
    into: TypedArray,
    offset: number,
  ): number {
    if (this.#delimiter >= DELETE) return 0;
    const { bytes, end } = buffer;
    const view = new DataView(bytes.buffer);
    // In a single column, a blank line may be an empty cell.
    const skipsBlanks = this.#values.length > 1;
    let { start, line } = buffer;
    let rows = 0;
    for (; rows < count && start < end && line < stopLine; line++) {
      const isBlank = skipsBlanks && isLineEnd(bytes[start]);
      const isRow = !isBlank && !startsComment(bytes, start);
      const lineEnd = isRow ? this.#split(bytes, view, start) : commentEnd(bytes, start);
      if (lineEnd < 0) break;
      if (lineEnd - start > maxLineSeparators) buffer.decode(start, lineEnd, line);
      if (isRow) {
        this.#store(bytes, line, into, offset + rows++ * this.#columns.length);
        this.lastStart = start;
        this.lastLine = line;
      }
      start = afterLineEnd(bytes, lineEnd);
    }
    buffer.start = start;
    buffer.line = line;
    return rows;
  }

  /** Finds the row's cells and plain numbers. Returns the line's end, or -1 if it is not plain. */
  #split(bytes: Uint8Array, view: DataView, start: number): number {
    const values = this.#values;
    const bounds = this.#bounds;
    const wanted = this.#wanted;
    const delimiter = this.#delimiter;
    const spaced = delimiter === SPACE;
    const padding = delimiter === TAB ? SPACE : TAB;
    const { markByte, seeksMark } = this.#cells.numbers;
    // A comma that is the delimiter is a decimal mark only inside quotes.
    const unquotedMark = markByte === delimiter ? -1 : markByte;
    const { hashRows } = this.#table;
    if (hashRows && (bytes[start] !== HASH || bytes[start + 1] <= SPACE)) return -1;

    let hasText = false;
    let at = start;
    let byte = bytes[at];
    for (let column = 0; ;) {
      const cellStart = at;
      while (byte === SPACE || byte === padding) byte = bytes[++at];
      const quoted = byte === QUOTE && (spaced || at === cellStart);
      const from = quoted ? at + 1 : at;

      const mark = quoted ? markByte : unquotedMark;
      let to = wanted[column] === 1 ? scanNumber(bytes, view, from, mark, values, column) : -1;
      if (to >= 0) {
        byte = bytes[to];
        const isWhole = quoted
          ? byte === QUOTE && bytes[to + 1] !== QUOTE
          : byte === delimiter || isLineEnd(byte) || (spaced && byte === TAB);
        if (isWhole || (!quoted && this.#isPadding(bytes, to))) hasText = true;
        else to = -1;
      }
      // With no mark to go by, only whole numbers are scanned.
      const mayHaveMark = to < 0 || mark >= 0;
      if (to < 0) {
        to = quoted
          ? closingQuote(bytes, from)
          : unquotedEnd(bytes, from, delimiter, spaced ? TAB : delimiter);
        if (to < 0 || (spaced && to === from)) return -1;
        byte = bytes[from];
        const mayBeComment = column === 0 ? !hashRows && (spaced || !quoted) : spaced;
        if (byte === HASH && mayBeComment) return -1;
        if (wanted[column] === 1 && !isSimpleText(bytes, from, to, spaced)) return -1;
        if (to > from && byte > QUOTE && byte < DELETE) hasText = true;
        values[column] = NaN;
      }
      if (seeksMark && mayHaveMark && this.#numeric[column] === 1 && mayImplyMark(bytes, from, to))
        return -1;
      bounds[2 * column] = from;
      bounds[2 * column + 1] = to;

      at = quoted ? to + 1 : to;
      byte = bytes[at];
      if (++column === values.length) break;
      if (!spaced) while (byte === SPACE || byte === padding) byte = bytes[++at];
      if (byte !== delimiter && !(spaced && byte === TAB)) return -1;
      byte = bytes[++at];
    }
    while (byte === SPACE || byte === TAB || byte === delimiter) byte = bytes[++at];
    if (!hasText) return -1;
    if (isLineEnd(byte)) return at;
    return spaced && bytes[at - 1] <= SPACE && startsComment(bytes, at)
      ? commentEnd(bytes, at)
      : -1;
  }

  /** Whether only spaces and tabs are left of the cell. */
  #isPadding(bytes: Uint8Array, start: number): boolean {
    const delimiter = this.#delimiter;
    let at = start;
    while (bytes[at] !== delimiter && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
    return bytes[at] === delimiter || isLineEnd(bytes[at]);
  }

  #store(bytes: Uint8Array, line: number, into: TypedArray, offset: number): void {
    const columns = this.#columns;
    const cells = this.#cells;
    const bounds = this.#bounds;
    const { acceptsAll } = cells;
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      const value = this.#values[column];
      if (!Number.isNaN(value) && (acceptsAll || cells.accepts(value))) into[offset + i] = value;
      else {
        const from = bounds[2 * column];
        into[offset + i] = cells.readAscii(bytes, from, bounds[2 * column + 1], line, column);
      }
    }
  }
}
