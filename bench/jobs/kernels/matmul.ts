import { defineJob } from '../job.js';
import { mismatch } from '../support/compare.js';
import { fromFormula } from '../support/formula.js';
import { matmulLoop } from '../support/loops.js';
import { uniform } from '../support/random.js';
import { filling } from '../support/runners.js';

export const matmul = defineJob({
  name: 'matmul',
  sizes: { full: 1024, gpu: 512, test: 131 },
  work: (n) => ({ flops: 2 * n ** 3 }),
  measurements: {
    race: { overLoop: 30, overFastest: { cpu: 1.6, gpu: 1.2 }, withFlags: {} },
    native: { withFlags: 1.3 },
    // These fit in cache, so nearly all of their time is in the microkernel.
    arithmeticLimit: { sizes: [128, 256] },
    start: { row: 2 },
  },
  create(n: number) {
    const [a, b] = [uniform(n * n, 1), uniform(n * n, 2)];
    const times = (matrix: ArrayLike<number>, v: ArrayLike<number>): Float64Array =>
      new Float64Array(n).map((_, i) => {
        let sum = 0;
        for (let j = 0; j < n; j++) sum += matrix[i * n + j] * v[j];
        return sum;
      });
    return {
      ...fromFormula('A @ B', { A: { data: a, shape: [n, n] }, B: { data: b, shape: [n, n] } }),
      loop() {
        const out = new Float32Array(n * n);
        return filling([out], () => matmulLoop(a, b, out, n, n, n));
      },
      // Freivalds' check, C v = A (B v), covers every element and takes no second product.
      check([product]) {
        const v = uniform(n, 3, 1, 2);
        return mismatch([times(product, v)], [times(a, times(b, v))], 2e-6);
      },
    };
  },
});
