// Reads and writes WGSL's numbers in a buffer.
import type { Scalar } from './layout.js';

/** Rounds to the nearest half-precision float, ties to even. Node 20 has no Float16Array. */
function halfBits(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  const size = Math.abs(value);
  if (size >= 65520) return sign | 0x7c00;
  const exponent = Math.max(Math.floor(Math.log2(size)), -14);
  const steps = size * 2 ** (10 - exponent);
  const rounded = steps % 1 === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps);
  // The leading one in `rounded` carries into the exponent's field.
  return sign | (((exponent + 14) << 10) + rounded);
}

function halfValue(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

export const isInteger = (scalar: Scalar): boolean => scalar === 'i32' || scalar === 'u32';

export function writeNumber(view: DataView, offset: number, scalar: Scalar, value: number): void {
  if (scalar === 'f32') view.setFloat32(offset, value, true);
  else if (scalar === 'f16') view.setUint16(offset, halfBits(value), true);
  else view.setUint32(offset, value, true);
}

export function readNumber(view: DataView, offset: number, scalar: Scalar): number {
  if (scalar === 'f32') return view.getFloat32(offset, true);
  if (scalar === 'f16') return halfValue(view.getUint16(offset, true));
  return scalar === 'i32' ? view.getInt32(offset, true) : view.getUint32(offset, true);
}
