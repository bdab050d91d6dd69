import { negativeCosines } from '../../../examples/filter.js';
import { defineJob, type Problem } from '../job.js';
import { computing, returning } from '../support/runners.js';

function loop(out: Float32Array): Float32Array {
  let count = 0;
  for (let i = 0; i < out.length; i++) {
    const value = Math.cos(i);
    if (value < 0) out[count++] = value;
  }
  return out.subarray(0, count);
}

const create = (n: number): Problem => ({
  tolerance: 1e-6,
  loop() {
    const out = new Float32Array(n);
    return returning(() => [loop(out)]);
  },
  lanework: (cx) => computing(cx, negativeCosines(cx, n)),
});

export const filter = defineJob({
  name: 'filter',
  sizes: { full: 10_000_000, test: 100_003 },
  measurements: { workloads: { speedUp: 2 } },
  create,
});
