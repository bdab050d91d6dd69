import { steadyHeat } from '../../../examples/converge.js';
import { defineJob, type Problem } from '../job.js';
import { mismatch } from '../support/compare.js';
import { fetching, returning } from '../support/runners.js';

const times = 10_000;

/** Gives the largest change. */
function sweep(u: Float32Array, side: number, next: Float32Array): number {
  let largest = 0;
  for (let row = side; row < u.length - side; row += side) {
    for (let i = row + 1; i < row + side - 1; i++) {
      const mean = (u[i - side] + u[i + side] + u[i - 1] + u[i + 1]) / 4;
      const change = Math.abs(mean - u[i]);
      if (change > largest) largest = change;
      next[i] = mean;
    }
  }
  return largest;
}

function loop(plate: Float32Array, side: number, tolerance: number, most: number) {
  let [u, next] = [plate.slice(), plate.slice()];
  let rounds = 0;
  for (let change = Infinity; rounds < most && change >= tolerance; rounds++) {
    change = sweep(u, side, next);
    [u, next] = [next, u];
  }
  return { u, rounds };
}

function create([side, tolerance]: [number, number]): Problem {
  const plate = new Float32Array(side * side).fill(1, 0, side);
  return {
    // Rounding moves a change by an ulp or so of the heat, and so may move the last round. The plate
    // must be the loop's after the same number of rounds.
    check([count, u]) {
      const rounds = count[0];
      const [least, most] = [2 ** -23, -(2 ** -23)].map(
        (slack) => loop(plate, side, tolerance + slack, times).rounds,
      );
      if (!(rounds >= least && rounds <= most)) return `${rounds} rounds, not ${least} to ${most}`;
      return mismatch([u], [loop(plate, side, 0, rounds).u], 1e-5);
    },
    loop: () =>
      returning(() => {
        const { u, rounds } = loop(plate, side, tolerance, times);
        return [[rounds], u];
      }),
    lanework(cx) {
      const { u, rounds } = steadyHeat(cx, cx.tensor(plate, [side, side]), tolerance, times);
      return fetching(() => cx.read([rounds, u]));
    },
  };
}

export const converge = defineJob({
  name: 'converge',
  sizes: { full: [128, 1e-4], test: [13, 1e-3] },
  measurements: { workloads: {} },
  create,
});
