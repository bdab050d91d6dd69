import { smoothed } from '../../../examples/smoothing.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

function loop(x: Float32Array, length: number, out: Float32Array): void {
  for (let start = 0; start < x.length; start += length) {
    let y = 0;
    for (let i = start; i < start + length; i++) out[i] = y = 0.9 * y + 0.1 * x[i];
  }
}

function create([rows, length]: [number, number]): Problem {
  const x = uniform(rows * length, 1);
  return {
    tolerance: 1e-6,
    loop() {
      const out = new Float32Array(x.length);
      return filling([out], () => loop(x, length, out));
    },
    lanework: (cx) => assigning(cx, smoothed(cx, cx.tensor(x, [rows, length]), 0.1)),
  };
}

export const smoothing = defineJob({
  name: 'smoothing',
  sizes: { full: [512, 4096], test: [37, 301] },
  measurements: { workloads: { speedUp: 2.5 } },
  create,
});
