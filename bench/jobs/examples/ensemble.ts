import { ensembleStep } from '../../../examples/ensemble.js';
import { defineJob, type Problem } from '../job.js';
import { normalAt } from '../support/philox.js';
import { uniform } from '../support/random.js';
import { filling, updating } from '../support/runners.js';
import { sparseLoop, unevenMatrix } from '../support/sparse.js';

const noise = { seed: 2024, strength: 0.01 };

function kickAndNormalise(
  moved: Float32Array,
  clock: number,
  scales: Float64Array,
  out: Float32Array,
) {
  const width = scales.length;
  scales.fill(0);
  for (let row = 0; row < moved.length; row += width) {
    for (let j = 0; j < width; j++) {
      const value = moved[row + j] + noise.strength * normalAt(row + j, clock, noise.seed);
      out[row + j] = value;
      scales[j] += value * value;
    }
  }
  for (let j = 0; j < width; j++) scales[j] = 1 / Math.sqrt(scales[j]);
  for (let row = 0; row < moved.length; row += width) {
    for (let j = 0; j < width; j++) out[row + j] *= scales[j];
  }
}

function create([sites, trajectories, steps]: [number, number, number]): Problem {
  const matrix = unevenMatrix(sites);
  const start = uniform(sites * trajectories, 3);
  return {
    tolerance: 1e-6,
    loop() {
      const [state, moved, scales] = [start.slice(), start.slice(), new Float64Array(trajectories)];
      let clock = 0;
      return filling([state], () => {
        for (let step = 0; step < steps; step++) {
          sparseLoop(matrix, state, trajectories, moved);
          kickAndNormalise(moved, clock++, scales, state);
        }
      });
    },
    lanework(cx) {
      const state = cx.tensor(start, [sites, trajectories]);
      const advance = ensembleStep(cx, cx.csr(matrix), state, cx.zeros([], 'int32'), noise);
      return updating(cx, [state], () => {
        for (let step = 0; step < steps; step++) advance();
      });
    },
  };
}

export const ensemble = defineJob({
  name: 'ensemble',
  sizes: { full: [1024, 256, 4], test: [301, 67, 5] },
  measurements: { workloads: { speedUp: 1.5 }, firstRun: { share: 0.5 } },
  create,
});
