// The definition of the transform, in float64, as an oracle. Arrays are interleaved pairs.
import { expect } from 'vitest';

/** The given `bins` of the transform along `axis`, which are all of them by default. */
export function dft(pairs, shape, axis, { sign = -1, scale = 1, bins = undefined } = {}) {
  const n = shape[axis];
  bins ??= Array.from({ length: n }, (_, k) => k);
  const inner = shape.slice(axis + 1).reduce((a, b) => a * b, 1);
  const outer = pairs.length / (2 * n * inner);
  const [cos, sin] = [Math.cos, Math.sin].map((f) =>
    new Float64Array(n).map((_, k) => scale * f((sign * 2 * Math.PI * k) / n)),
  );
  const out = new Float64Array(2 * outer * bins.length * inner);
  for (let at = 0; at < out.length / 2; at++) {
    const bin = bins[Math.floor(at / inner) % bins.length];
    const first = Math.floor(at / (inner * bins.length)) * n * inner + (at % inner);
    for (let j = 0, turn = 0; j < n; j++, turn = (turn + bin) % n) {
      const from = 2 * (first + j * inner);
      out[2 * at] += pairs[from] * cos[turn] - pairs[from + 1] * sin[turn];
      out[2 * at + 1] += pairs[from] * sin[turn] + pairs[from + 1] * cos[turn];
    }
  }
  return out;
}

export const asPairs = (real) =>
  new Float64Array(2 * real.length).map((_, i) => (i % 2 ? 0 : real[i / 2]));

/** The root mean square of the error, over that of the expected values. */
export function relativeError(actual, expected) {
  expect(actual.length).toBe(expected.length);
  let [error, size] = [0, 0];
  for (let i = 0; i < expected.length; i++) {
    error += (actual[i] - expected[i]) ** 2;
    size += expected[i] ** 2;
  }
  return Math.sqrt(error / size);
}
