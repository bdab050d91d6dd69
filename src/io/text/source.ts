// Opens a text table as a source of rows, which holds only a window on the text.
import { drive } from '../../coroutine.js';
import { LaneworkError } from '../../errors.js';
import { type DType, newArray, type TypedArray } from '../../tensor/dtype.js';
import type { ByteStream } from '../byte-stream.js';
import type { RowSource } from '../source.js';
import { LineBuffer } from './line-buffer.js';
import { type CsvOptions, type TextInput, textInputOf } from './options.js';
import { findTable, shapeOf, type Table } from './table.js';
import { TableReader } from './table-reader.js';
import { Utf8Chunks } from './utf8-chunks.js';

// How many values are read while opening. A table with fewer has a known shape.
const valuesAhead = 2 ** 16;
// Chunks in transit, and a block of rows as strings.
const workingBytes = 2 ** 23;
// The scanner's arrays, the names, and one row as strings.
const bytesPerColumn = 128;

/** One reading of the stream from its start. */
interface Pass {
  chunks: AsyncIterator<Uint8Array>;
  buffer: LineBuffer;
}

async function startPass(input: TextInput, stream: ByteStream): Promise<Pass> {
  const chunks = stream.chunks()[Symbol.asyncIterator]();
  const text = new Utf8Chunks(chunks);
  await orClose(chunks, () => drive(text.detect(input, input.options.encoding)));
  return { chunks, buffer: new LineBuffer(input, text) };
}

async function orClose<T>(chunks: Pass['chunks'], work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    await chunks.return?.();
    throw error;
  }
}

class TextSource implements RowSource {
  readonly name: string;
  readonly dtype: DType;
  readonly access: RowSource['access'];
  readonly names: RowSource['names'];
  shape: (number | null)[] = [];
  heldBytes = 0;
  readonly #input: TextInput;
  readonly #stream: ByteStream;
  readonly #table: Table;
  #pass: Pass;
  #reader: TableReader;
  /** The first values of this pass, if they were read while opening. */
  #ahead: TypedArray;
  /** The row that `#reader` gives next. */
  #readerAt = 0;
  /** The row after the last that was read. */
  #position = 0;
  #failure: { error: unknown } | undefined;
  #hasReported = false;

  constructor(input: TextInput, stream: ByteStream, table: Table, pass: Pass) {
    this.name = input.name;
    this.dtype = table.dtype;
    this.access = stream.repeats ? 'forward' : 'once';
    const { names } = table.layout;
    this.names = names ? table.columns.map((column) => names[column] ?? '') : undefined;
    this.#input = input;
    this.#stream = stream;
    this.#table = table;
    this.#pass = pass;
    this.#reader = new TableReader(input, table, pass.buffer);
    this.#ahead = newArray(table.dtype, 0);
  }

  /** Reads at least two rows, since the shape of a single one may differ. */
  async readAhead(): Promise<void> {
    const { columns, layout } = this.#table;
    const count = Math.max(Math.ceil(valuesAhead / layout.width), 2);
    const values = newArray(this.dtype, count * columns.length);
    const rows = await this.#readOn(count, values);
    const { ended } = this.#reader;
    this.#ahead = values.subarray(0, rows * columns.length);
    this.shape = shapeOf(this.#input, this.#table, ended ? rows : null);
    this.#readerAt = this.shape[0] ?? rows;
    const window = 2 * this.#pass.buffer.bytes.length;
    const working = ended ? 0 : workingBytes + bytesPerColumn * layout.width;
    this.heldBytes = values.byteLength + window + working;
  }

  async #readOn(count: number, into: TypedArray): Promise<number> {
    if (this.#failure) throw this.#failure.error;
    try {
      const rows = await drive(this.#reader.read(count, into));
      this.#readerAt += rows;
      if (this.#reader.ended) this.#report();
      return rows;
    } catch (error) {
      this.#failure = { error };
      throw error;
    }
  }

  #report(): void {
    if (this.#hasReported) return;
    this.#hasReported = true;
    this.#reader.report();
  }

  async #rewind(): Promise<void> {
    await this.#pass.chunks.return?.();
    this.#pass = await startPass(this.#input, this.#stream);
    this.#reader = new TableReader(this.#input, this.#table, this.#pass.buffer);
    this.#ahead = newArray(this.dtype, 0);
    this.#readerAt = 0;
  }

  async read(start: number, count: number, into: TypedArray): Promise<number> {
    const width = this.shape[1] ?? 1;
    const { repeats } = this.#stream;
    if (start !== this.#position && !(start === 0 && repeats)) {
      const rule = repeats ? 'Text is read in order' : 'A pipe is read once, in order';
      const message = `${this.name}: cannot read from row ${start} when the next is ${this.#position}. ${rule}.`;
      throw new LaneworkError('index', message);
    }
    const isAllAhead = this.#readerAt * width === this.#ahead.length;
    if (start < this.#readerAt && !isAllAhead) await this.#rewind();

    const held = Math.min(this.#readerAt - start, count);
    into.set(this.#ahead.subarray(start * width, (start + held) * width));
    const rows = held + (await this.#readOn(count - held, into.subarray(held * width)));
    this.#position = start + rows;
    return rows;
  }

  fractionRead(): number | undefined {
    return this.#stream.fractionRead();
  }

  async close(): Promise<void> {
    // Rows that were used get their warnings, even if the end was never reached.
    if (this.#position > 0 && !this.#failure) this.#report();
    await this.#pass.chunks.return?.();
  }
}

/**
 * Reads what `decodeCsv` reads, some rows at a time. Warnings come once, when the end is first reached
 * or else on closing. A number such as 1,234 that nothing later explains is an error at the end.
 */
export async function openText(stream: ByteStream, options: CsvOptions): Promise<RowSource> {
  const input = textInputOf('text', options);
  const pass = await startPass(input, stream);
  return orClose(pass.chunks, async () => {
    const table = await drive(findTable(input, pass.buffer));
    const source = new TextSource(input, stream, table, pass);
    await source.readAhead();
    return source;
  });
}
