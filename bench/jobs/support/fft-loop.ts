// The textbook radix-2 transform, with its tables made once.

/** A function that transforms `n` interleaved pairs in place. `n` is a power of two. */
export function fftLoop(n: number): (z: Float64Array) => void {
  const [cos, sin] = [Math.cos, Math.sin].map((f) =>
    new Float64Array(n / 2).map((_, k) => f((-2 * Math.PI * k) / n)),
  );
  const reversed = new Int32Array(n);
  for (let i = 1; i < n; i++) reversed[i] = (reversed[i >> 1] >> 1) + (i & 1 ? n / 2 : 0);
  return (z) => {
    for (let i = 0; i < 2 * n; i++) {
      const j = 2 * reversed[i >> 1] + (i & 1);
      if (j <= i) continue;
      const held = z[i];
      z[i] = z[j];
      z[j] = held;
    }
    for (let half = 1, step = n / 2; half < n; half *= 2, step /= 2) {
      for (let start = 0; start < n; start += 2 * half) {
        for (let k = 0, a = 2 * start, b = a + 2 * half; k < half; k++, a += 2, b += 2) {
          const re = z[b] * cos[k * step] - z[b + 1] * sin[k * step];
          const im = z[b] * sin[k * step] + z[b + 1] * cos[k * step];
          z[b] = z[a] - re;
          z[b + 1] = z[a + 1] - im;
          z[a] += re;
          z[a + 1] += im;
        }
      }
    }
  };
}
