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

/** 64-bit integers are held as floats. One that was rounded must not be written as if it were exact. */
export function checkExact(data: TypedArray): void {
  for (const value of data) {
    if (Number.isSafeInteger(value)) continue;
    throw new LaneworkError('overflow', `The result ${value} is not exact as an integer.`);
  }
}

export function int64Bytes(data: TypedArray): Uint8Array {
  checkExact(data);
  const words = new Int32Array(2 * data.length);
  for (let i = 0; i < data.length; i++) {
    words[2 * i] = data[i];
    words[2 * i + 1] = Math.floor(data[i] / 2 ** 32);
  }
  return bytesOf(words);
}
