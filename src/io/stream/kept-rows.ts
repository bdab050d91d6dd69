// A source that is read from start to end, with the rows that must be read again kept in memory.
import { newArray, realDType, type TypedArray } from '../../tensor/dtype.js';
import { decodedArray } from '../array.js';
import { sourceOf } from '../memory-source.js';
import { numbersPerRow } from '../rows.js';
import type { RowSource } from '../source.js';
import { bytesFor } from './placeholders.js';

/** The memory that kept rows may take, which the sources of a job share. */
export interface Spare {
  bytes: number;
}

export class KeptRows implements RowSource {
  readonly name;
  readonly dtype;
  readonly shape;
  readonly access;
  readonly heldBytes;
  /** The rows that a first look showed, and the share of the file that they took. */
  estimatedRows?: number;
  readonly #source: RowSource;
  readonly #rowLength: number;
  /** The rows from `#first` to `#end`, which is where the source has got to. */
  #chunks: TypedArray[] = [];
  #first = 0;
  #end = 0;
  #ended = false;
  #keeping?: { spare: Spare; refuse: () => Error };

  constructor(source: RowSource) {
    ({ name: this.name, dtype: this.dtype, shape: this.shape } = source);
    ({ access: this.access, heldBytes: this.heldBytes } = source);
    this.#source = source;
    this.#rowLength = numbersPerRow(source);
  }

  /** Reads `bytes` ahead. If that is all there is, it gives an array whose length is known. */
  async peek(bytes: number): Promise<RowSource> {
    const rowShape = this.shape.slice(1) as number[];
    const count = Math.floor(bytes / (bytesFor(rowShape, this.dtype) || 1)) + 1;
    const head = newArray(realDType(this.dtype), count * this.#rowLength);
    this.#end = await this.#source.read(0, count, head);
    if (this.#end === count) {
      this.#chunks = [head];
      const fraction = this.#source.fractionRead?.();
      if (fraction) this.estimatedRows = count / fraction;
      return this;
    }
    const data = head.subarray(0, this.#end * this.#rowLength);
    return sourceOf(this.name, decodedArray(data, [this.#end, ...rowShape], this.dtype));
  }

  /** Keeps all rows for a second pass. Where they do not fit, a file is read again, and a pipe is refused. */
  keep(spare: Spare, refuse: () => Error): void {
    this.#keeping = { spare, refuse };
  }

  async read(start: number, count: number, into: TypedArray): Promise<number> {
    if (start < this.#first)
      [this.#chunks, this.#first, this.#end, this.#ended] = [[], 0, 0, false];
    const kept = this.#copyKept(start, count, into);
    if (kept === count || this.#ended) return kept;
    const rest = into.subarray(kept * this.#rowLength);
    const read = await this.#source.read(this.#end, count - kept, rest);
    this.#end += read;
    this.#ended = read < count - kept;
    this.#store(rest.subarray(0, read * this.#rowLength));
    return kept + read;
  }

  fractionRead = (): number | undefined =>
    this.#ended ? undefined : this.#source.fractionRead?.();

  #copyKept(start: number, count: number, into: TypedArray): number {
    const rows = Math.max(Math.min(count, this.#end - start), 0);
    const length = rows * this.#rowLength;
    let at = (this.#first - start) * this.#rowLength;
    for (const chunk of this.#chunks) {
      if (at < length && at + chunk.length > 0)
        into.set(chunk.subarray(Math.max(-at, 0), length - at), Math.max(at, 0));
      at += chunk.length;
    }
    return rows;
  }

  #store(rows: TypedArray): void {
    const keeping = this.#keeping;
    if (keeping && keeping.spare.bytes >= rows.byteLength) {
      keeping.spare.bytes -= rows.byteLength;
      this.#chunks.push(rows.slice());
      return;
    }
    if (keeping && this.access === 'once') throw keeping.refuse();
    [this.#keeping, this.#chunks, this.#first] = [undefined, [], this.#end];
  }
}
