import { type DType, isComplexDType, realDType } from '../../tensor/dtype.js';
import type { AnyArray } from '../array.js';

/** The fewest digits that round-trip the float32. */
function shortestFloat32(value: number): number {
  // A normal float32 preserves any six digits, and nine always identify it.
  for (let digits = Math.abs(value) < 1.2e-38 ? 1 : 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

/** Text that both NumPy and lanework read back as the same value. */
export function formatNumber(value: number, dtype: DType): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : '-inf';
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  const text = String(dtype === 'float32' ? shortestFloat32(value) : value);
  // From here up, the shortest digits are not the exact integer, so they should not look like one.
  return Math.abs(value) >= 2 ** 53 ? Number(text).toExponential() : text;
}

/** The element at a row-major index. A complex one is written as Python reads it: `1+2j`. */
export function formatAt({ data, dtype }: AnyArray, index: number): string {
  if (!isComplexDType(dtype)) return formatNumber(data[index], dtype);
  const [re, im] = [0, 1].map((part) => formatNumber(data[2 * index + part], realDType(dtype)));
  return `${re}${im[0] === '-' ? '' : '+'}${im}j`;
}
