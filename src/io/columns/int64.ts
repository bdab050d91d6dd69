import { LaneworkError } from '../../errors.js';
import { bytesOf, type TypedArray, viewAs } from '../../tensor/dtype.js';
import type { AnyArray } from '../array.js';
import type { Input } from '../input.js';

/** An array to write. With `int64`, its data is whole numbers that are to be written as that. */
export type ResultArray = AnyArray & { int64?: boolean };

export function inexactError(input: Input, value: bigint): LaneworkError {
  return new LaneworkError(
    'dtype',
    `${input.name}: it has the value ${value}, which neither int32 nor float64 holds exactly. Load it with dtype float64 to round it.`,
  );
}

/** Every value must be exact, unless a dtype was asked for. */
export function widenInt64(
  input: Input,
  type: 'int64' | 'uint64',
  bytes: Uint8Array,
  values: Float64Array,
): void {
  const lows = viewAs('uint32', bytes);
  const highs = viewAs(type === 'int64' ? 'int32' : 'uint32', bytes);
  for (let i = 0; i < values.length; i++) {
    const high = highs[2 * i + 1] * 2 ** 32;
    values[i] = high + lows[2 * i];
    if (values[i] - high !== lows[2 * i] && !input.dtype) {
      throw inexactError(input, BigInt(high) + BigInt(lows[2 * i]));
    }
  }
}

/** Whole numbers as little-endian int64. */
export function int64Bytes(values: TypedArray): Uint8Array {
  const words = new Int32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) {
    // Storing keeps the low 32 bits.
    words[2 * i] = values[i];
    words[2 * i + 1] = Math.floor(values[i] / 2 ** 32);
  }
  return bytesOf(words);
}
