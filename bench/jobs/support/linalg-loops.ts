// The textbook factorizations, in place on row-major float64.

/** Gaussian elimination with partial pivoting. It leaves the solution in `b`. */
export function solveLoop(a: Float64Array, b: Float64Array, n: number): void {
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++)
      if (Math.abs(a[i * n + k]) > Math.abs(a[best * n + k])) best = i;
    for (let j = k; j < n; j++) swap(a, k * n + j, best * n + j);
    swap(b, k, best);
    for (let i = k + 1; i < n; i++) {
      const factor = a[i * n + k] / a[k * n + k];
      for (let j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
      b[i] -= factor * b[k];
    }
  }
  for (let i = n - 1; i >= 0; i--) {
    let rest = b[i];
    for (let j = i + 1; j < n; j++) rest -= a[i * n + j] * b[j];
    b[i] = rest / a[i * n + i];
  }
}

function swap(values: Float64Array, i: number, j: number): void {
  const held = values[i];
  values[i] = values[j];
  values[j] = held;
}

export function choleskyLoop(a: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = a[i * n + j];
      for (let k = 0; k < j; k++) rest -= a[i * n + k] * a[j * n + k];
      a[i * n + j] = i === j ? Math.sqrt(rest) : rest / a[j * n + j];
    }
    a.fill(0, i * n + i + 1, (i + 1) * n);
  }
}

function rotate(
  m: Float64Array,
  p: number,
  q: number,
  step: number,
  n: number,
  c: number,
  s: number,
) {
  for (let i = 0; i < n * step; i += step) {
    const x = m[p + i];
    m[p + i] = c * x - s * m[q + i];
    m[q + i] = s * x + c * m[q + i];
  }
}

/** Cyclic Jacobi, to float32's precision. It fills `values`, ascending, and the columns of `vectors`. */
export function eighLoop(a: Float64Array, n: number, values: Float64Array, vectors: Float64Array) {
  for (let i = 0; i < n * n; i++) vectors[i] = i % (n + 1) ? 0 : 1;
  for (let turned = true; turned;) {
    turned = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const off = a[p * n + q];
        if (Math.abs(off) <= 1e-8 * (Math.abs(a[p * n + p]) + Math.abs(a[q * n + q]))) continue;
        const gap = (a[q * n + q] - a[p * n + p]) / (2 * off);
        const t = (gap < 0 ? -1 : 1) / (Math.abs(gap) + Math.sqrt(1 + gap * gap));
        const c = 1 / Math.sqrt(1 + t * t);
        rotate(a, p * n, q * n, 1, n, c, c * t);
        rotate(a, p, q, n, n, c, c * t);
        rotate(vectors, p, q, n, n, c, c * t);
        turned = true;
      }
    }
  }
  for (let i = 0; i < n; i++) {
    values[i] = a[i * n + i];
    for (let j = i; j > 0 && values[j] < values[j - 1]; j--) {
      swap(values, j, j - 1);
      for (let row = 0; row < n; row++) swap(vectors, row * n + j, row * n + j - 1);
    }
  }
}
