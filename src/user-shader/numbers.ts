// Reads and writes WGSL's numbers in a buffer.
import { halfBits, halfValue } from './half.js';
import type { Scalar } from './layout.js';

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
