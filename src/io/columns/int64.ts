import { LaneworkError } from '../../errors.js';
import { viewAs } from '../../tensor/dtype.js';
import type { Input } from '../input.js';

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
