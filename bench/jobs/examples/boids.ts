import { steering } from '../../../examples/boids.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

/** The birds of cell `c` are `order[starts[c]]` up to `order[starts[c + 1]]`. */
interface Grid {
  width: number;
  cells: Int32Array;
  starts: Int32Array;
  order: Int32Array;
}

/** A counting sort. Each cell's end moves down to its start as the cell is filled. */
function sortByCell([x, y]: Float32Array[], { width, cells, starts, order }: Grid): void {
  starts.fill(0);
  for (let i = 0; i < x.length; i++) {
    cells[i] = ((y[i] | 0) + 1) * width + (x[i] | 0) + 1;
    starts[cells[i]]++;
  }
  for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
  for (let i = x.length - 1; i >= 0; i--) order[--starts[cells[i]]] = i;
}

function steer(
  [x, y, vx, vy]: Float32Array[],
  { width, cells, starts, order }: Grid,
  out: Float32Array,
): void {
  for (let bird = 0; bird < order.length; bird++) {
    const i = order[bird];
    const [xi, yi, vxi, vyi] = [x[i], y[i], vx[i], vy[i]];
    let ax = 0;
    let ay = 0;
    let weight = 0;
    for (let row = -1; row <= 1; row++) {
      for (let column = -1; column <= 1; column++) {
        const cell = cells[i] + row * width + column;
        for (let at = starts[cell], end = starts[cell + 1]; at < end; at++) {
          const j = order[at];
          const dx = x[j] - xi;
          const dy = y[j] - yi;
          const w = 1 - dx * dx - dy * dy;
          if (w <= 0) continue;
          const pull = 1 - 2 * w;
          ax += w * (pull * dx + vx[j] - vxi);
          ay += w * (pull * dy + vy[j] - vyi);
          weight += w;
        }
      }
    }
    out[2 * i] = ax / weight;
    out[2 * i + 1] = ay / weight;
  }
}

function create([n, side]: [birds: number, side: number]): Problem {
  // A tenth of the birds crowd into four cells.
  const [x, y] = [1, 2].map((seed) => {
    const spread = uniform(n, seed, 0, side);
    spread.set(uniform(Math.floor(n / 10), seed, 1, 3));
    return spread;
  });
  const flock = [x, y, uniform(n, 3, -1), uniform(n, 4, -1)];
  return {
    // A neighbour's weight falls to zero at the edge of sight, so rounding there changes little.
    tolerance: 1e-5,
    loop() {
      const width = side + 2;
      const [cells, order] = [new Int32Array(n), new Int32Array(n)];
      const grid = { width, cells, order, starts: new Int32Array(width * width + 1) };
      const out = new Float32Array(2 * n);
      return filling([out], () => {
        sortByCell(flock, grid);
        steer(flock, grid, out);
      });
    },
    lanework(cx) {
      const [x, y, vx, vy] = flock.map((data) => cx.tensor(data));
      return assigning(cx, steering(cx, { x, y, vx, vy }, side));
    },
  };
}

export const boids = defineJob({
  name: 'boids',
  sizes: { full: [5000, 24], test: [701, 13] },
  measurements: { workloads: { speedUp: 2 } },
  create,
});
