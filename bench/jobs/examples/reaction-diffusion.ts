import { rates, react } from '../../../examples/reaction-diffusion.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { filling, updating } from '../support/runners.js';

function step([u, v]: Float32Array[], side: number, [nextU, nextV]: Float32Array[]): void {
  const { spreadU, spreadV, feed, kill } = rates;
  for (let i = 0; i < side; i++) {
    const [up, row, down] = [i + side - 1, i, i + 1].map((at) => (at % side) * side);
    for (let j = 0; j < side; j++) {
      const at = row + j;
      const left = row + (j === 0 ? side - 1 : j - 1);
      const right = row + (j === side - 1 ? 0 : j + 1);
      const aroundU = u[up + j] + u[down + j] + u[left] + u[right] - 4 * u[at];
      const aroundV = v[up + j] + v[down + j] + v[left] + v[right] - 4 * v[at];
      const used = u[at] * v[at] * v[at];
      nextU[at] = u[at] + spreadU * aroundU - used + feed * (1 - u[at]);
      nextV[at] = v[at] + spreadV * aroundV + used - (feed + kill) * v[at];
    }
  }
}

/** Every run starts from the same fields, since a dying `v` would end among the slow subnormals. */
function create(side: number): Problem {
  const shape = [side, side];
  const fields = [uniform(side * side, 1, 0.5, 1), uniform(side * side, 2, 0, 0.5)];
  return {
    inputs: { u: { data: fields[0], shape }, v: { data: fields[1], shape } },
    tolerance: 1e-6,
    loop() {
      const next = fields.map((field) => field.slice());
      return filling(next, () => step(fields, side, next));
    },
    lanework(cx) {
      const [u, v] = fields.map((field) => cx.tensor(field, shape));
      const { nextU, nextV } = react(cx, u, v);
      const next = [cx.zeros(shape), cx.zeros(shape)];
      return updating(cx, next, () =>
        cx.assign([
          [next[0], nextU],
          [next[1], nextV],
        ]),
      );
    },
  };
}

export const reactionDiffusion = defineJob({
  name: 'reaction-diffusion',
  sizes: { full: 1024, test: 67 },
  work: (side) => ({ bytes: 16 * side ** 2 }),
  measurements: {
    workloads: {},
    native: { timesNumpy: 1 / 5 },
    counts: { footprint: 1.5, sectors: 2.5, dispatches: 2, size: 512, withoutPeers: true },
  },
  create,
});
