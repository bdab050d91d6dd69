// An array on its way to a file. There are no 64-bit integers in memory, but a file may have them.
import { LaneworkError } from '../errors.js';
import { type AnyDType, bytesOf, type TypedArray } from '../tensor/dtype.js';
import type { AnyArray } from './array.js';

/** With `int64`, its float64 values are whole numbers, and are written as such. */
export type Written = AnyArray & { int64?: boolean };

export const writtenDType = ({ dtype, int64 }: Written): AnyDType | 'int64' =>
  int64 ? 'int64' : dtype;

export const writtenBytes = ({ data, int64 }: Written): Uint8Array =>
  int64 ? int64Bytes(data) : bytesOf(data);

export function int64Bytes(data: TypedArray): Uint8Array {
  const words = new Int32Array(2 * data.length);
  for (let i = 0; i < data.length; i++) {
    if (!Number.isSafeInteger(data[i]))
      throw new LaneworkError('overflow', `The result ${data[i]} is not exact as an integer.`);
    words[2 * i] = data[i];
    words[2 * i + 1] = Math.floor(data[i] / 2 ** 32);
  }
  return bytesOf(words);
}
