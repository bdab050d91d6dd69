import { fillWithin } from '../../../examples/expand.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

const cutoff = 0.5;

function loop(
  background: Float32Array,
  r: Float32Array,
  packed: Float32Array,
  out: Float32Array,
): void {
  let next = 0;
  for (let i = 0; i < r.length; i++) out[i] = r[i] < cutoff ? packed[next++] : background[i];
}

function create(n: number): Problem {
  const [background, r, packed] = [uniform(n, 1, -1, 0), uniform(n, 2), uniform(n, 3)];
  return {
    tolerance: 0,
    loop() {
      const out = new Float32Array(n);
      return filling([out], () => loop(background, r, packed, out));
    },
    lanework: (cx) =>
      assigning(cx, fillWithin(cx.tensor(background), cx.tensor(r), cutoff, cx.tensor(packed))),
  };
}

export const expand = defineJob({
  name: 'expand',
  sizes: { full: 2 ** 22, test: 100_003 },
  measurements: { workloads: { speedUp: 1.5 } },
  create,
});
