import { rowSums } from '../../../examples/ragged.js';
import { defineJob, type Problem } from '../job.js';
import { integers, uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

function loop(table: Float32Array, offsets: Int32Array, out: Float32Array): void {
  for (let row = 0; row < out.length; row++) {
    let sum = 0;
    for (let i = offsets[row], end = offsets[row + 1]; i < end; i++) sum += table[i];
    out[row] = sum;
  }
}

/** Runs are from 0 to 39 long, but about one in a thousand is 3,000. */
function create(rows: number): Problem {
  const lengths = integers(rows, 1, 40);
  for (const row of integers(Math.ceil(rows / 1000), 2, rows)) lengths[row] = 3000;
  const offsets = new Int32Array(rows + 1);
  lengths.forEach((length, row) => (offsets[row + 1] = offsets[row] + length));
  const table = uniform(offsets[rows], 3);
  return {
    tolerance: 1e-5,
    loop() {
      const out = new Float32Array(rows);
      return filling([out], () => loop(table, offsets, out));
    },
    lanework: (cx) => assigning(cx, rowSums(cx, cx.tensor(table), cx.tensor(offsets))),
  };
}

export const ragged = defineJob({
  name: 'ragged',
  sizes: { full: 131_072, test: 1501 },
  measurements: { workloads: { speedUp: 1.2 } },
  create,
});
