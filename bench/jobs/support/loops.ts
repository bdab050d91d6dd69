// The plain loops that several jobs share: typed arrays, sequential access, nothing allocated.
import type { Floats } from './random.js';

export function addLoop(x: Float32Array, addend: number, out: Float32Array): void {
  for (let i = 0; i < x.length; i++) out[i] = x[i] + addend;
}

/** For x that is not negative. `out` may be `x`. */
export function lookupLoop(table: Float32Array, x: Float32Array, out: Float32Array): void {
  const size = table.length;
  for (let i = 0; i < x.length; i++) out[i] = 5 * table[(x[i] | 0) % size] - 3;
}

export function argminLoop(x: Floats): number {
  let least = x[0];
  let at = 0;
  for (let i = 1; i < x.length; i++) {
    if (x[i] < least) {
      least = x[i];
      at = i;
    }
  }
  return at;
}

export function cumsumLoop(x: Float32Array, out: Float32Array): void {
  let sum = 0;
  for (let i = 0; i < x.length; i++) out[i] = sum += x[i];
}

/** Gives a view of `scratch`, which spares the loop the copy to an exact-size array. */
export function compactLoop(x: Float32Array, below: number, scratch: Float32Array): Float32Array {
  let count = 0;
  for (let i = 0; i < x.length; i++) if (x[i] < below) scratch[count++] = x[i];
  return scratch.subarray(0, count);
}

export function waveLoop(x: Float32Array, out: Float32Array): void {
  for (let i = 0; i < x.length; i++) {
    const v = x[i];
    out[i] = Math.exp((-v * v) / 8) * Math.cos(v) + Math.sqrt(v);
  }
}

/** [m, k] by [k, n], in the order that walks rows. */
export function matmulLoop(
  a: Floats,
  b: Floats,
  out: Floats,
  m: number,
  k: number,
  n: number,
): void {
  out.fill(0);
  for (let i = 0; i < m; i++) {
    const outRow = i * n;
    for (let p = 0; p < k; p++) {
      const factor = a[i * k + p];
      const bRow = p * n;
      for (let j = 0; j < n; j++) out[outRow + j] += factor * b[bRow + j];
    }
  }
}

/** The squared distance between row `i` of `points` and row `j` of `centres`. */
export function sqdist(
  points: Float32Array,
  i: number,
  centres: Float32Array,
  j: number,
  d: number,
): number {
  let sum = 0;
  for (let k = 0; k < d; k++) {
    const gap = points[i * d + k] - centres[j * d + k];
    sum += gap * gap;
  }
  return sum;
}

export function nearestLoop(
  points: Float32Array,
  centres: Float32Array,
  d: number,
  out: Int32Array,
): void {
  const count = centres.length / d;
  for (let i = 0; i < out.length; i++) {
    let least = Infinity;
    let at = 0;
    for (let j = 0; j < count; j++) {
      const distance = sqdist(points, i, centres, j, d);
      if (distance < least) {
        least = distance;
        at = j;
      }
    }
    out[i] = at;
  }
}
