// Seeded inputs, so that every process builds the same data for itself.

export type Floats = Float32Array | Float64Array;

/** Fills `out` with values uniform in [low, high): a counter through an integer hash. */
export function fillUniform<T extends Floats | Int32Array | Uint16Array | Uint8Array>(
  out: T,
  seed: number,
  low: number,
  high: number,
): T {
  const scale = (high - low) / 2 ** 32;
  const start = Math.imul(seed, 0x632be5ab);
  for (let i = 0; i < out.length; i++) {
    let bits = (start + Math.imul(i + 1, 0x9e3779b9)) | 0;
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    out[i] = low + ((bits ^ (bits >>> 16)) >>> 0) * scale;
  }
  return out;
}

export const uniform = (length: number, seed: number, low = 0, high = 1): Float32Array =>
  fillUniform(new Float32Array(length), seed, low, high);

export const integers = (length: number, seed: number, below: number): Int32Array =>
  fillUniform(new Int32Array(length), seed, 0, below);

export const bytes = (length: number, seed: number): Uint8Array =>
  fillUniform(new Uint8Array(length), seed, 0, 256);
