// The primitives that are timed on their own, each at any size n.
import { defineJob, type Problem } from './job.js';
import { clusters } from './support/clusters.js';
import { fromFormula } from './support/formula.js';
import { nearestLoop } from './support/loops.js';
import { integers, uniform } from './support/random.js';
import { assigning, computing, filling, returning, updating } from './support/runners.js';
import { sparseVectorLoop, unevenMatrix } from './support/sparse.js';

function sort(n: number): Problem {
  const x = uniform(n, 1, -1);
  return {
    tolerance: 0,
    loop() {
      const out = new Float32Array(n);
      return filling([out], () => {
        out.set(x);
        out.sort();
      });
    },
    ...fromFormula('sort(x)', { x: { data: x, shape: [n] } }),
  };
}

function nearest(n: number): Problem {
  const [count, d] = [256, 32];
  const { points, centres } = clusters(n, count, d);
  return {
    tolerance: 0,
    loop() {
      const labels = new Int32Array(n);
      return filling([labels], () => nearestLoop(points, centres, d, labels));
    },
    lanework: (cx) =>
      assigning(cx, cx.tensor(points, [n, d]).nearest(cx.tensor(centres, [count, d]))),
  };
}

/** With 256 bins the edges are exact, so the loop needs none of NumPy's corrections. */
function histogram(n: number): Problem {
  const [x, bins] = [uniform(n, 1), 256];
  return {
    tolerance: 0,
    loop() {
      const counts = new Int32Array(bins);
      return filling([counts], () => {
        counts.fill(0);
        for (let i = 0; i < n; i++) {
          const value = x[i];
          if (value >= 0 && value <= 1) counts[Math.min((value * bins) | 0, bins - 1)]++;
        }
      });
    },
    lanework: (cx) => assigning(cx, cx.tensor(x).histogram({ bins, range: [0, 1] })),
  };
}

function scatterAdd(n: number, binsHit: number): Problem {
  const [indices, values, bins] = [integers(n, 1, binsHit), uniform(n, 2), 4096];
  return {
    tolerance: 1e-5,
    loop() {
      const sums = new Float64Array(bins);
      return filling([sums], () => {
        for (let i = 0; i < n; i++) sums[indices[i]] += values[i];
      });
    },
    lanework(cx) {
      const sums = cx.zeros([bins]);
      const added = sums.scatter(cx.tensor(indices), cx.tensor(values), { op: 'add' });
      return updating(cx, [sums], () => sums.assign(added));
    },
  };
}

function searchsorted(n: number): Problem {
  const [sorted, x] = [uniform(4096, 1).sort(), uniform(n, 2)];
  return {
    tolerance: 0,
    loop() {
      const out = new Int32Array(n);
      return filling([out], () => {
        for (let i = 0; i < n; i++) {
          const value = x[i];
          let low = 0;
          let high = sorted.length;
          while (low < high) {
            const middle = (low + high) >> 1;
            if (sorted[middle] < value) low = middle + 1;
            else high = middle;
          }
          out[i] = low;
        }
      });
    },
    lanework: (cx) => assigning(cx, cx.tensor(sorted).searchsorted(cx.tensor(x))),
  };
}

function topk(n: number): Problem {
  const [x, k] = [uniform(n, 1), 100];
  return {
    tolerance: 0,
    loop() {
      const best = new Float32Array(k);
      return filling([best], () => {
        best.fill(-Infinity);
        for (let i = 0; i < n; i++) {
          const value = x[i];
          if (value <= best[k - 1]) continue;
          let at = k - 1;
          for (; at > 0 && best[at - 1] < value; at--) best[at] = best[at - 1];
          best[at] = value;
        }
      });
    },
    lanework: (cx) => assigning(cx, cx.tensor(x).topk(k)),
  };
}

function unique(n: number): Problem {
  const x = integers(n, 1, n >> 2);
  return {
    tolerance: 0,
    loop() {
      const sorted = new Int32Array(n);
      return returning(() => {
        sorted.set(x);
        sorted.sort();
        let count = 1;
        for (let i = 1; i < n; i++)
          if (sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
        return [sorted.subarray(0, count)];
      });
    },
    lanework: (cx) => computing(cx, cx.tensor(x).unique()),
  };
}

function sparse(n: number): Problem {
  const [matrix, x] = [unevenMatrix(n), uniform(n, 3)];
  return {
    tolerance: 1e-5,
    loop() {
      const out = new Float32Array(n);
      return filling([out], () => sparseVectorLoop(matrix, x, out));
    },
    lanework: (cx) => assigning(cx, cx.csr(matrix).matmul(cx.tensor(x))),
  };
}

/** Linear growth is 10x. Half as much again allows for the larger size falling out of a cache. */
const linearFrom = (from: number) => ({ from, factor: 10 * 1.5 });

const firstRun = { size: 100_000, share: 0.5 };

export const primitives = [
  defineJob({
    name: 'sort',
    sizes: { full: 2 ** 22, test: 30_011 },
    work: (n) => ({ bytes: 8 * n }),
    measurements: {
      primitives: { speedUp: 6 },
      firstRun,
      growth: linearFrom(2 ** 20),
      counts: { size: 2 ** 16, footprint: 7.5, sectors: 10, dispatches: 14 },
    },
    create: sort,
  }),
  defineJob({
    name: 'nearest',
    sizes: { full: 65_536, test: 503 },
    measurements: { primitives: { speedUp: 10, scratchMb: 16 }, growth: linearFrom(2 ** 13) },
    create: nearest,
  }),
  defineJob({
    name: 'histogram',
    sizes: { full: 2 ** 24, test: 100_003 },
    measurements: { primitives: { speedUp: 3 }, firstRun, growth: linearFrom(2 ** 22) },
    create: histogram,
  }),
  defineJob({
    name: 'scatter/spread',
    sizes: { full: 2 ** 22, test: 30_011 },
    measurements: { primitives: { speedUp: 1.5 }, growth: linearFrom(2 ** 21) },
    create: (n: number) => scatterAdd(n, 4096),
  }),
  defineJob({
    name: 'scatter/one-bin',
    sizes: { full: 2 ** 22, test: 30_011 },
    measurements: { primitives: {} },
    create: (n: number) => scatterAdd(n, 1),
  }),
  defineJob({
    name: 'searchsorted',
    sizes: { full: 2 ** 20, test: 30_011 },
    measurements: { primitives: {}, growth: linearFrom(2 ** 20) },
    create: searchsorted,
  }),
  defineJob({
    name: 'topk',
    sizes: { full: 2 ** 22, test: 30_011 },
    measurements: { primitives: {}, firstRun, growth: linearFrom(2 ** 21) },
    create: topk,
  }),
  defineJob({
    name: 'unique',
    sizes: { full: 2 ** 20, test: 30_011 },
    measurements: { primitives: {}, firstRun, growth: linearFrom(2 ** 20) },
    create: unique,
  }),
  defineJob({
    name: 'sparse',
    sizes: { full: 2 ** 18, test: 3001 },
    measurements: { primitives: {}, growth: linearFrom(2 ** 17) },
    create: sparse,
  }),
];
