// The general path: takes from the buffer the lines that the scanner leaves, and splits them as text.
import { unmarkHashRows } from './hash-rows.js';
import type { LineBuffer } from './line-buffer.js';
import { lineEnd } from './lines.js';
import type { TextInput } from './options.js';
import { blockLength, type Row, RowSplitter } from './rows.js';
import { markLines, type Table } from './table.js';

// The scanner has earned another early try if it read this many rows.
const worthwhileRows = 4;

export class RowQueue {
  readonly #table: Table;
  readonly #buffer: LineBuffer;
  readonly #splitter: RowSplitter;
  readonly #ignored: ReadonlySet<number>;
  /** The ignored lines still to come, the next one last. */
  readonly #upcoming: number[];
  /** The next one last. */
  #rows: Row[] = [];
  /** How many bytes to take. It doubles while rows are unusual, since each block has a fixed cost. */
  #length = 0;
  /** A malformed quote has been given out, so the rest of the text cannot be split. */
  hasFailed = false;

  constructor(input: TextInput, table: Table, buffer: LineBuffer) {
    this.#table = table;
    this.#buffer = buffer;
    this.#splitter = new RowSplitter(table.layout.delimiter);
    this.#ignored = new Set(input.options.ignoreLines);
    this.#upcoming = [...this.#ignored].sort((a, b) => b - a);
  }

  shift(): Row | undefined {
    const row = this.#rows.pop();
    if (row?.quoteProblem) this.hasFailed = true;
    return row;
  }

  /** The first line that the scanner must leave alone. */
  scanLimit(): number {
    const { line } = this.#buffer;
    if (line < this.#table.layout.firstLine || this.#splitter.unfinished) return line;
    const upcoming = this.#upcoming;
    while (upcoming.length > 0 && upcoming.at(-1)! < line) upcoming.pop();
    return upcoming.at(-1) ?? Infinity;
  }

  /** Queues the next lines in the buffer, if any. The scanner has just read `scanned` rows. */
  splitMore(scanned: number): void {
    const buffer = this.#buffer;
    const splitter = this.#splitter;
    if (buffer.start === buffer.end) return;
    this.#length = scanned >= worthwhileRows ? 0 : Math.min(2 * this.#length + 16, blockLength);
    const { line } = buffer;
    if (!splitter.unfinished) splitter.line = line;
    const lines = buffer.take(Math.max(this.#length, splitter.unfinished.length >> 1));
    const { text } = markLines(lines, line, this.#ignored);
    this.#rows = splitter.split(this.#withHashRows(text, line), false).reverse();
  }

  #withHashRows(text: string, firstLine: number): string {
    const { hashRows } = this.#table;
    if (!hashRows) return text;
    let start = 0;
    for (let line = firstLine; line < hashRows && start < text.length; line++) {
      start = lineEnd(text, start) + 1;
    }
    return text.slice(0, start) + unmarkHashRows(text.slice(start));
  }

  /** At the end of the text: queues a row whose quote is still open. False if there is none. */
  splitRest(): boolean {
    if (!this.#splitter.unfinished) return false;
    this.#rows = this.#splitter.split('', true).reverse();
    return true;
  }

  /** The comments that no row follows yet, and the line after them. Those above a header stay. */
  takeComments(): Pick<Row, 'comments' | 'line'> {
    const { comments, line } = this.#splitter;
    if (line < this.#table.layout.firstLine) return { comments: [], line };
    this.#splitter.comments = [];
    return { comments, line };
  }

  /** The cells of one line that the scanner read. */
  cellsOf(bytes: Uint8Array): string[] {
    const text = this.#withHashRows(`${this.#buffer.chunks.decode(bytes)}\n`, Infinity);
    return new RowSplitter(this.#table.layout.delimiter).split(text, true)[0].cells;
  }
}
