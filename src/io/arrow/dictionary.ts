import { newArray } from '../../tensor/dtype.js';
import type { NumberType } from '../columns/numbers.js';
import type { Input } from '../input.js';
import type { StoredArray } from './batch.js';
import { checkArrays, NumberReader } from './values.js';

const runLength = 2 ** 16;

/** The values of a dictionary at one point in a stream: a batch, after those that it adds to. */
export class Dictionary {
  readonly #array: StoredArray;
  readonly #before: Dictionary | undefined;
  readonly length: number;
  readonly hasNulls: boolean;

  constructor(array: StoredArray, before?: Dictionary) {
    this.#array = array;
    this.#before = before;
    this.length = array.length + (before?.length ?? 0);
    this.hasNulls = array.nulls > 0 || (before?.hasNulls ?? false);
  }

  async read(input: Input, type: NumberType): Promise<Float64Array> {
    const arrays = [this.#array];
    for (let part = this.#before; part; part = part.#before) arrays.push(part.#array);
    for (const array of arrays) checkArrays(input, type, array, array.length);
    const values = newArray('float64', this.length);
    const reader = new NumberReader(input, type);
    let offset = 0;
    for (const array of arrays.reverse()) {
      const read = reader.open(array, [{ array, span: 1 }]);
      for (let start = 0; start < array.length; start += runLength) {
        const count = Math.min(runLength, array.length - start);
        values.set(await read(start, count), offset + start);
      }
      offset += array.length;
    }
    return values;
  }
}
