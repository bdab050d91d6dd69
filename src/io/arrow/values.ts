// Reads a column's numbers from its arrays, some rows at a time.
import type { TypedArray } from '../../tensor/dtype.js';
import { damagedError } from '../columns/damage.js';
import {
  byteSizeOf,
  type NumberDecoder,
  numberDecoder,
  type NumberType,
  unpackBits,
} from '../columns/numbers.js';
import { Scratch } from '../columns/scratch.js';
import type { Input } from '../input.js';
import type { StoredArray } from './batch.js';
import { bufferReader, checkBuffer } from './buffer.js';

/**
 * Gives `count` numbers from `start` on, which is a multiple of 8 so that bitmaps are cut at whole
 * bytes. Starts only rise.
 */
export type RunReader = (start: number, count: number) => Promise<TypedArray>;

/** A bitmap of an array, each of whose entries covers `span` numbers. */
interface Mask {
  array: StoredArray;
  span: number;
}

const storedBytes = (type: NumberType, count: number): number =>
  type === 'bool' ? Math.ceil(count / 8) : count * byteSizeOf(type);

/** Checks that the arrays are long enough for `count` numbers. */
export function checkArrays(
  input: Input,
  type: NumberType,
  numbers: StoredArray,
  count: number,
): void {
  if (numbers.length < count) throw damagedError(input, 'a list has too few values');
  if (numbers.data) checkBuffer(numbers.data, numbers.codec, storedBytes(type, count));
}

/** Reads the numbers of one column. Its memory serves one batch after another. */
export class NumberReader {
  readonly #type: NumberType;
  readonly #decode: NumberDecoder;
  readonly #stored = new Scratch();
  readonly #bits = new Scratch();
  readonly #isNull = new Scratch();
  readonly #values = new Scratch();

  constructor(input: Input, type: NumberType) {
    this.#type = type;
    this.#decode = numberDecoder(input, type);
  }

  /** `masks` has every level of the column, the numbers too. */
  open({ data, codec }: StoredArray, masks: readonly Mask[]): RunReader {
    if (!data) return async (_, count) => this.#values.take('float64', count).fill(NaN);
    const type = this.#type;
    const size = byteSizeOf(type);
    const readData = bufferReader(data, codec);
    const readNulls = this.#openMasks(masks);
    return async (start, count) => {
      const [position, length] = [storedBytes(type, start), storedBytes(type, count)];
      const bytes =
        type === 'bool'
          ? unpackBits(
              await readData(position, length, this.#bits),
              this.#stored.take('uint8', count),
            )
          : await readData(position, length, this.#stored);
      const isNull = await readNulls?.(start, count);
      if (!isNull) return this.#decode(bytes);
      // Any bytes may lie under a null, and must not be refused as inexact.
      if (size >= 8 && type !== 'float64') {
        for (let i = 0; i < count; i++) if (isNull[i]) bytes.fill(0, i * size, (i + 1) * size);
      }
      const values = this.#values.take('float64', count);
      values.set(this.#decode(bytes));
      for (let i = 0; i < count; i++) if (isNull[i]) values[i] = NaN;
      return values;
    };
  }

  #openMasks(
    masks: readonly Mask[],
  ): ((start: number, count: number) => Promise<Uint8Array>) | undefined {
    const bitmaps = masks.flatMap(({ array: { validity, codec }, span }) =>
      validity ? [{ read: bufferReader(validity, codec), span }] : [],
    );
    if (bitmaps.length === 0) return undefined;
    return async (start, count) => {
      const isNull = this.#isNull.take('uint8', count).fill(0);
      for (const { read, span } of bitmaps) {
        const entries = count / span;
        const bits = await read(start / span / 8, Math.ceil(entries / 8), this.#bits);
        for (let i = 0; i < entries; i++) {
          if ((bits[i >>> 3] >> (i & 7)) & 1) continue;
          for (let at = i * span; at < (i + 1) * span; at++) isNull[at] = 1;
        }
      }
      return isNull;
    };
  }
}
