// Rows of a file in Fortran order, where each column is stored whole and a row touches all of them.
import { bytesPerElement, type DType, newArray, type TypedArray } from '../../tensor/dtype.js';
import { roundDown, sizeOf } from '../../tensor/shape.js';
import { fortranOrderIterator } from './body.js';
import type { ElementReader } from './element-reader.js';
import type { NpyHeader } from './header.js';

const policy = {
  // A shorter read costs more in calls than in bytes, so short requests are served from a band of rows.
  runBytes: 2 ** 15,
  maxBandBytes: 2 ** 27,
  bandShareOfMemory: 1 / 4,
  // Reading over a gap this small is cheaper than another call.
  gapBytes: 2 ** 13,
};

/** Copies `count` elements of `parts` numbers each, from a column to rows that are `width` apart. */
function spread(
  values: TypedArray,
  from: number,
  into: TypedArray,
  to: number,
  { count, parts, width }: { count: number; parts: number; width: number },
): void {
  for (const end = from + count * parts; from < end; from += parts, to += width) {
    into[to] = values[from];
    if (parts === 2) into[to + 1] = values[from + 1];
  }
}

export class FortranRows {
  readonly heldBytes: number;
  readonly #reader: ElementReader;
  readonly #header: NpyHeader;
  readonly #dtype: DType;
  /** The numbers in a row, and in an element. */
  readonly #width: number;
  readonly #parts: number;
  readonly #runRows: number;
  readonly #bandRows: number;
  #band: TypedArray | undefined;
  #bandStart = 0;
  #bandEnd = 0;

  constructor(reader: ElementReader, header: NpyHeader, dtype: DType, memory: number) {
    const { shape, type } = header;
    this.#reader = reader;
    this.#header = header;
    this.#dtype = dtype;
    this.#width = sizeOf(shape.slice(1));
    this.#parts = type.isComplex ? 2 : 1;
    this.#runRows = policy.runBytes / (type.size * this.#parts);
    const rowBytes = this.#width * bytesPerElement(dtype);
    const budget = Math.min(policy.maxBandBytes, memory * policy.bandShareOfMemory);
    this.#bandRows = Math.min(shape[0], this.#runRows, Math.floor(budget / rowBytes));
    this.heldBytes = this.#bandRows * rowBytes;
  }

  async read(start: number, count: number, into: TypedArray): Promise<void> {
    if (count >= this.#bandRows) return this.#transpose(start, count, into);
    const width = this.#width;
    const band = (this.#band ??= newArray(this.#dtype, this.#bandRows * width));
    for (let row = start; row < start + count;) {
      if (row < this.#bandStart || row >= this.#bandEnd) {
        const rows = Math.min(this.#bandRows, this.#header.shape[0] - row);
        this.#bandEnd = 0;
        await this.#transpose(row, rows, band);
        [this.#bandStart, this.#bandEnd] = [row, row + rows];
      }
      const end = Math.min(start + count, this.#bandEnd);
      const kept = band.subarray((row - this.#bandStart) * width, (end - this.#bandStart) * width);
      into.set(kept, (row - start) * width);
      row = end;
    }
  }

  /** In tiles that fit the reader's buffer, so that the rows being written stay in the cache. */
  async #transpose(start: number, count: number, into: TypedArray): Promise<void> {
    const tileRows = Math.max(this.#runRows, Math.floor(this.#reader.capacity / this.#width));
    for (let done = 0; done < count; done += tileRows) {
      const rest = into.subarray(done * this.#width);
      await this.#transposeTile(start + done, Math.min(tileRows, count - done), rest);
    }
  }

  async #transposeTile(start: number, count: number, into: TypedArray): Promise<void> {
    const [width, parts, reader] = [this.#width, this.#parts, this.#reader];
    const { shape, type } = this.#header;
    const [length, step, columns] = [count * parts, shape[0] * parts, width / parts];
    const nextColumn = fortranOrderIterator(shape.slice(1, type.isComplex ? -1 : undefined));
    const sizes = { count, parts, width };
    const place = (values: TypedArray, from: number): void =>
      spread(values, from, into, nextColumn() * parts, sizes);

    const readsGaps = (step - length) * type.size <= policy.gapBytes && step <= reader.capacity;
    const span = readsGaps ? step : length;
    const group = roundDown(reader.capacity, span) / span;
    for (let column = 0; column < columns; column += group) {
      const runs = Math.min(group, columns - column);
      if (readsGaps) {
        await reader.eachChunk(column * step, runs * step, (values) => {
          for (let run = 0; run < runs; run++) place(values, run * step + start * parts);
        });
      } else {
        const first = column * step + start * parts;
        await reader.eachRun({ first, length, count: runs, step }, (values) => place(values, 0));
      }
    }
  }
}
