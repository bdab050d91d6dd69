import { stretched } from '../../../examples/stretch.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

const clipped = 2;

function loop(x: Float32Array, out: Float32Array): void {
  const sorted = x.slice().sort();
  const [low, high] = [clipped, 100 - clipped].map((percent) => {
    const position = (percent / 100) * (x.length - 1);
    const below = Math.floor(position);
    return sorted[below] + (sorted[below + 1] - sorted[below]) * (position - below);
  });
  for (let i = 0; i < x.length; i++) out[i] = Math.min(Math.max((x[i] - low) / (high - low), 0), 1);
}

function create(length: number): Problem {
  const x = uniform(length, 1, 20, 90);
  return {
    inputs: { x: { data: x, shape: [length] } },
    tolerance: 1e-6,
    loop() {
      const out = new Float32Array(length);
      return filling([out], () => loop(x, out));
    },
    lanework: (cx) => assigning(cx, stretched(cx, cx.tensor(x), clipped)),
  };
}

export const stretch = defineJob({
  name: 'stretch',
  sizes: { full: 2 ** 22, test: 10_007 },
  measurements: { workloads: {}, native: { timesNumpy: 1 / 5 } },
  create,
});
