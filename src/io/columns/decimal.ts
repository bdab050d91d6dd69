// Decimals: two's complement integers that count units of a power of ten.
import type { Input } from '../input.js';
import { inexactError } from './int64.js';

export interface DecimalType {
  /** In bytes. */
  size: number;
  /** The count of digits after the point. */
  scale: number;
  bigEndian: boolean;
}

/** The largest power of ten that float64 holds exactly. */
const maxExactScale = 22;

/** Converts to the nearest float64. A whole number must be exact, unless a dtype was asked for. */
export function widenDecimals(
  input: Input,
  { size, scale, bigEndian }: DecimalType,
  bytes: Uint8Array,
  values: Float64Array,
): void {
  const divisor = scale >= 0 && scale <= maxExactScale ? Number(`1e${scale}`) : undefined;
  const step = bigEndian ? 1 : -1;
  for (let i = 0; i < values.length; i++) {
    const top = bigEndian ? i * size : (i + 1) * size - 1;
    let units = (bytes[top] << 24) >> 24;
    for (let k = 1; k < size; k++) units = units * 256 + bytes[top + k * step];
    // Both operands are exact, so the quotient is rounded once.
    if (divisor && Math.abs(units) < 2 ** 52) {
      values[i] = units / divisor;
      continue;
    }
    let exact = BigInt((bytes[top] << 24) >> 24);
    for (let k = 1; k < size; k++) exact = exact * 256n + BigInt(bytes[top + k * step]);
    values[i] = Number(`${exact}e${-scale}`);
    if (scale === 0 && !input.dtype && BigInt(values[i]) !== exact)
      throw inexactError(input, exact);
  }
}
