// Half-precision floats, as WGSL's f16 and NumPy's float16 hold them. Node 20 has no Float16Array.

/** Rounds to the nearest half-precision float, ties to even. */
export function halfBits(value: number): number {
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

// The step between neighbouring values, for each exponent field.
const spacing = Array.from({ length: 31 }, (_, exponent) => 2 ** (Math.max(exponent, 1) - 25));

export function halfValue(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  let size = fraction ? NaN : Infinity;
  if (exponent < 31) size = (exponent ? 1024 + fraction : fraction) * spacing[exponent];
  return bits & 0x8000 ? -size : size;
}
