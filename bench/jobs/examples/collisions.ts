import { firstCollisions } from '../../../examples/collisions.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { fetching, filling } from '../support/runners.js';

const diameter = 1;
const manyDiscs = 20_000;

function loop([x, y, vx, vy]: Float32Array[], time: Float32Array, partner: Int32Array): void {
  for (let i = 0; i < x.length; i++) {
    const [xi, yi, vxi, vyi] = [x[i], y[i], vx[i], vy[i]];
    let earliest = Infinity;
    let at = -1;
    for (let j = 0; j < x.length; j++) {
      const dx = x[j] - xi;
      const dy = y[j] - yi;
      const du = vx[j] - vxi;
      const dv = vy[j] - vyi;
      const speed2 = du * du + dv * dv;
      const miss = dx * dv - dy * du;
      const reach = speed2 * diameter * diameter - miss * miss;
      // Nearly every pair fails this test, so it comes first and the branch predicts well.
      if (reach <= 0) continue;
      const closing = -(dx * du + dy * dv);
      const t = (closing - Math.sqrt(reach)) / speed2;
      if (closing > 0 && t < earliest) {
        earliest = t;
        at = j;
      }
    }
    time[i] = earliest;
    partner[i] = at;
  }
}

function create(n: number): Problem {
  const side = 10 * Math.sqrt(n);
  const discs = [
    uniform(n, 1, 0, side),
    uniform(n, 2, 0, side),
    uniform(n, 3, -1),
    uniform(n, 4, -1),
  ];
  return {
    // The square root magnifies float32's rounding where two discs barely graze.
    tolerance: 1e-4,
    loop() {
      const [time, partner] = [new Float32Array(n), new Int32Array(n)];
      return filling([time, partner], () => loop(discs, time, partner));
    },
    lanework(cx) {
      const [x, y, vx, vy] = discs.map((data) => cx.tensor(data));
      const { time, partner } = firstCollisions(cx, { x, y, vx, vy }, diameter);
      return fetching(() => cx.read([time, partner]));
    },
  };
}

export const collisions = defineJob({
  name: 'collisions',
  sizes: { full: 4000, test: 701 },
  measurements: {
    workloads: { speedUp: 2 },
    firstRun: { share: 0.5 },
    // So many pairs take a software adapter too long.
    memory: { peakMb: 10, size: manyDiscs, backends: ['cpu'], remark: `${manyDiscs} discs` },
  },
  create,
});
