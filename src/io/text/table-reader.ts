// One pass over a table, some rows at a time. Plain rows go to the scanner, and others are split as text.
import type { Coroutine } from '../../coroutine.js';
import { LaneworkError } from '../../errors.js';
import type { TypedArray } from '../../tensor/dtype.js';
import { formatError } from '../input.js';
import { CellReader } from './cell-reader.js';
import { isNumber, looksLikeTotal } from './cells.js';
import type { LineBuffer } from './line-buffer.js';
import type { TextInput } from './options.js';
import { raggedError, unhashedRowError } from './row-errors.js';
import { RowQueue } from './row-queue.js';
import { fits, quoteError, type Row } from './rows.js';
import { RowScanner } from './scan-rows.js';
import type { Table } from './table.js';
import { TableWarnings } from './warnings.js';

export class TableReader {
  readonly #input: TextInput;
  readonly #table: Table;
  readonly #buffer: LineBuffer;
  readonly #warnings = new TableWarnings();
  readonly #cells: CellReader;
  readonly #scanner: RowScanner;
  readonly #queue: RowQueue;
  /** Blank rows since the last row of data. */
  readonly #gap = { line: 0, rows: 0 };
  /** The last row of data. One that the scanner read is split only if it stays the last. */
  #last: Row | { line: number; bytes: Uint8Array } | undefined;
  /** The end has been reached, and the file found sound. */
  ended = false;

  /** `buffer` must be at the start of the text. */
  constructor(input: TextInput, table: Table, buffer: LineBuffer) {
    this.#input = input;
    this.#table = table;
    this.#buffer = buffer;
    this.#cells = new CellReader(input, table, this.#warnings);
    this.#scanner = new RowScanner(table, this.#cells);
    this.#queue = new RowQueue(input, table, buffer);
  }

  /** Puts up to `count` rows in `into`, and gives how many. They are fewer only at the end. */
  *read(count: number, into: TypedArray): Coroutine<number> {
    const queue = this.#queue;
    const width = this.#table.columns.length;
    let rows = 0;
    try {
      while (rows < count && !this.ended) {
        const row = queue.shift();
        if (row) {
          if (this.#readRow(row, into, rows * width)) rows++;
          continue;
        }
        this.#noteComments(queue.takeComments());
        if (yield* this.#buffer.fill()) {
          const scanned = this.#scan(count - rows, into, rows * width);
          rows += scanned;
          if (rows < count) queue.splitMore(scanned);
        } else if (!queue.splitRest()) this.#finish();
      }
    } catch (error) {
      if (error instanceof LaneworkError) yield* this.#resolveDoubt();
      throw error;
    }
    return rows;
  }

  #scan(count: number, into: TypedArray, offset: number): number {
    const buffer = this.#buffer;
    const scanner = this.#scanner;
    if (this.#gap.rows > 0) return 0;
    const rows = scanner.scan(buffer, this.#queue.scanLimit(), count, into, offset);
    if (rows > 0) {
      const { lastStart, lastLine } = scanner;
      const bytes = buffer.bytes.slice(lastStart, buffer.endOfLine(lastStart));
      this.#last = { line: lastLine, bytes };
    }
    return rows;
  }

  /** False if the row is not data. */
  #readRow(row: Row, into: TypedArray, offset: number): boolean {
    const { layout, columns, hashRows } = this.#table;
    const { line, cells } = row;
    const gap = this.#gap;
    if (line >= layout.firstLine) this.#cells.numbers.observe(row);
    if (row.quoteProblem) throw quoteError(this.#input, row);
    if (line < layout.firstLine) return false;
    this.#noteComments(row);
    if (row.filled === 0 && !(row.quotedEmpty && layout.width === 1)) {
      // Between two rows, this may have been a row of empty cells. After the last, it is padding.
      const mayBeRow = this.#last && (layout.width === 1 || cells.length > 1);
      if (mayBeRow && gap.rows++ === 0) gap.line = line;
      return false;
    }
    if (gap.rows > 0) this.#warnings.add('gap', { line: gap.line, column: 1 }, gap.rows);
    gap.rows = 0;
    if (hashRows && cells[0][0] !== '#') throw unhashedRowError(this.#input, row);
    if (!fits(row, layout.width) && !row.quotedEmpty) throw raggedError(this.#input, layout, row);

    for (let i = 0; i < columns.length; i++) {
      into[offset + i] = this.#cells.read(cells[columns[i]] ?? '', line, columns[i]);
    }
    this.#last = row;
    return true;
  }

  /** Notes those of the comments directly above `line` that look like rows. */
  #noteComments({ comments, line }: Pick<Row, 'comments' | 'line'>): void {
    const { delimiter, width } = this.#table.layout;
    if (width === 1) return;
    comments.forEach((comment, index) => {
      const cells = comment.split(delimiter);
      if (cells.length !== width || /^\s/.test(comment)) return;
      if (!cells.some((cell) => isNumber(cell.trim()))) return;
      this.#warnings.add('comment', { line: line - comments.length + index, column: 1 });
    });
  }

  /** After a fault: throws for an earlier cell instead, if the rest shows that it was ambiguous. */
  *#resolveDoubt(): Coroutine {
    const { numbers } = this.#cells;
    const queue = this.#queue;
    while (numbers.isInDoubt && !queue.hasFailed) {
      const row = queue.shift();
      if (row) numbers.observe(row);
      else if (yield* this.#buffer.fill()) queue.splitMore(0);
      else if (!queue.splitRest()) break;
    }
    if (numbers.unresolved) throw numbers.unresolved;
  }

  #finish(): void {
    const { options } = this.#input;
    const { unresolved } = this.#cells.numbers;
    if (unresolved) throw unresolved;
    const last = this.#last;
    if (last) {
      const cells = 'cells' in last ? last.cells : this.#queue.cellsOf(last.bytes);
      const label = cells.findIndex(looksLikeTotal);
      if (label >= 0) this.#warnings.add('total', { line: last.line, column: label + 1 });
    } else if (options.columns === undefined && !options.header) {
      // Without `columns` or `header`, a single line of text is more likely a failed export.
      this.#warnings.report(this.#input);
      throw formatError(this.#input, this.#noRows());
    }
    this.ended = true;
  }

  #noRows(): string {
    const { headerLine, referenceLine } = this.#table.layout;
    return `there are no rows of numbers below line ${headerLine ?? referenceLine}.`;
  }

  /** Gives the warnings about what has been read. */
  report(): void {
    const input = this.#input;
    const { unresolved } = this.#cells.numbers;
    if (unresolved) input.warn(unresolved.message);
    this.#warnings.report(input);
    if (this.ended && !this.#last) input.warn(`${input.name}: ${this.#noRows()}`);
    for (const doubt of this.#table.doubts) input.warn(doubt);
  }
}
