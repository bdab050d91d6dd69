// Reads runs of a .npy file's numbers through one buffer, decoded and checked.
import type { TypedArray } from '../../tensor/dtype.js';
import { checkValues, type Input } from '../input.js';
import { ElementDecoder, isWidened } from './elements.js';
import { dataBytes, type NpyHeader } from './header.js';

/** Fills `into` with the file's bytes from `position` on, or throws. */
export type ReadBytes = (into: Uint8Array, position: number) => Promise<void>;

export const chunkBytes = 2 ** 21;
/** Enough reads at once to hide the wait for each. */
const readsAtOnce = 16;

/** `count` runs of `length` numbers. The first starts at number `first`, and they start `step` apart. */
export interface Runs {
  first: number;
  length: number;
  count: number;
  step: number;
}

export class ElementReader {
  /** The most numbers that one call reads. */
  readonly capacity: number;
  readonly heldBytes: number;
  readonly #input: Input;
  readonly #header: NpyHeader;
  readonly #readBytes: ReadBytes;
  readonly #decoder: ElementDecoder;
  #buffer: Uint8Array | undefined;

  constructor(input: Input, header: NpyHeader, readBytes: ReadBytes) {
    const { type } = header;
    this.capacity = Math.min(dataBytes(header), chunkBytes) / type.size;
    this.heldBytes = this.capacity * (type.size + (isWidened(type) ? 8 : 0));
    this.#input = input;
    this.#header = header;
    this.#readBytes = readBytes;
    this.#decoder = new ElementDecoder(input, type);
  }

  /** Gives `visit` each run's values, which are valid until it returns. */
  async eachRun(
    { first, length, count, step }: Runs,
    visit: (values: TypedArray, run: number) => void,
  ): Promise<void> {
    const { type, dataStart } = this.#header;
    const buffer = (this.#buffer ??= new Uint8Array(this.capacity * type.size));
    const bytesOfRun = (run: number): Uint8Array =>
      buffer.subarray(run * length * type.size, (run + 1) * length * type.size);
    const readEvery = async (lane: number): Promise<void> => {
      for (let run = lane; run < count; run += readsAtOnce) {
        await this.#readBytes(bytesOfRun(run), dataStart + (first + run * step) * type.size);
      }
    };
    await Promise.all(Array.from({ length: Math.min(count, readsAtOnce) }, (_, i) => readEvery(i)));

    const { dtype } = this.#input;
    for (let run = 0; run < count; run++) {
      const at = first + run * step;
      const values = this.#decoder.decode(bytesOfRun(run), at);
      if (dtype && dtype !== type.stored) checkValues(this.#input, values, dtype, at);
      visit(values, run);
    }
  }

  /** Gives `visit` the numbers from `first` on, some at a time, with the index of their first. */
  async eachChunk(
    first: number,
    count: number,
    visit: (values: TypedArray, at: number) => void,
  ): Promise<void> {
    for (let at = first; at < first + count; at += this.capacity) {
      const length = Math.min(this.capacity, first + count - at);
      await this.eachRun({ first: at, length, count: 1, step: 0 }, (values) => visit(values, at));
    }
  }
}
