// Jobs that are only counted. Each stands for a kind of access that a GPU can serve badly.
import { defineJob, type Inputs, type Problem } from './job.js';
import { clusters } from './support/clusters.js';
import { fromFormula, toExpr } from './support/formula.js';
import { compactLoop, matmulLoop, nearestLoop } from './support/loops.js';
import { integers, uniform } from './support/random.js';
import { computing, returning } from './support/runners.js';

const random = (shape: number[], seed = 1): { data: Float32Array; shape: number[] } => ({
  data: uniform(
    shape.reduce((a, b) => a * b),
    seed,
  ),
  shape,
});

const problem = (
  formula: string,
  inputs: Inputs,
  loop: () => ArrayLike<number>,
  tolerance = 0,
): Problem => ({
  ...fromFormula(formula, inputs),
  tolerance,
  loop: () => returning(() => [loop()]),
});

/** Into a new tensor. An assignment would add a copy, to keep its target intact after a bad key. */
const computed = (given: Problem): Problem => ({
  ...given,
  lanework: (cx) => computing(cx, toExpr(cx, given.formula!)),
});

const compactSized = defineJob({
  name: 'compact/sized',
  sizes: { full: 2 ** 18, test: 10_006 },
  // About half of the values are kept, so there is next to nothing to cut or to pad.
  work: (n) => ({ bytes: 6 * n }),
  measurements: { counts: { footprint: 1.1, sectors: 1.35, dispatches: 2 } },
  create(n: number) {
    const x = random([n]);
    return problem(`compact(x, x < 0.5, size=${n / 2})`, { x }, () => {
      const out = new Float32Array(n);
      compactLoop(x.data, 0.5, out);
      return out.subarray(0, n / 2);
    });
  },
});

const compactRows = defineJob({
  name: 'compact/rows',
  sizes: { full: 2 ** 16, test: 2503 },
  work: (rows) => ({ bytes: 24 * rows }),
  measurements: { counts: { footprint: 1.75, sectors: 2.2, dispatches: 3 } },
  create(rows: number) {
    const x = random([rows, 4]);
    return problem('compact(x, x[:, 0] < 0.5)', { x }, () =>
      x.data.filter((_, i) => x.data[i - (i % 4)] < 0.5),
    );
  },
});

const stencil = defineJob({
  name: 'stencil',
  sizes: { full: 512, test: 67 },
  work: (n) => ({ bytes: 4 * (n ** 2 + (n - 2) ** 2) }),
  measurements: { counts: { footprint: 1.5, sectors: 2.5, dispatches: 1 } },
  create(n: number) {
    const a = random([n, n]);
    const loop = (): Float32Array =>
      new Float32Array((n - 2) ** 2).map((_, i) => {
        const at = (Math.floor(i / (n - 2)) + 1) * n + (i % (n - 2)) + 1;
        return a.data[at - n] + a.data[at + n] + a.data[at - 1] + a.data[at + 1];
      });
    return problem('a[:-2, 1:-1] + a[2:, 1:-1] + a[1:-1, :-2] + a[1:-1, 2:]', { a }, loop, 1e-6);
  },
});

const transpose = defineJob({
  name: 'transpose/add',
  sizes: { full: 512, test: 67 },
  work: (n) => ({ bytes: 8 * n ** 2 }),
  measurements: { counts: { footprint: 1.05, sectors: 1.1, dispatches: 1 } },
  create(n: number) {
    const a = random([n, n]);
    return problem('a.T + 1', { a }, () =>
      a.data.map((_, i) => a.data[(i % n) * n + Math.floor(i / n)] + 1),
    );
  },
});

const columnSums = defineJob({
  name: 'sum/columns',
  sizes: { full: 1024, test: 67 },
  work: (n) => ({ bytes: 4 * (n ** 2 + n) }),
  measurements: { counts: { footprint: 1.1, sectors: 1.15, dispatches: 2, workgroups: 128 } },
  create(n: number) {
    const a = random([n, n]);
    const loop = (): Float64Array => {
      const sums = new Float64Array(n);
      a.data.forEach((value, i) => (sums[i % n] += value));
      return sums;
    };
    return problem('sum(a, axis=0)', { a }, loop, 1e-5);
  },
});

const bincount = defineJob({
  name: 'bincount/plain',
  sizes: { full: 2 ** 16, test: 10_007 },
  work: (n) => ({ bytes: 4 * (n + 4096) }),
  measurements: { counts: { footprint: 4, sectors: 10, dispatches: 3 } },
  create(n: number) {
    const keys = { data: integers(n, 1, 4096), shape: [n] };
    return computed(
      problem('bincount(keys, length=4096)', { keys }, () => {
        const counts = new Int32Array(4096);
        for (const key of keys.data) counts[key]++;
        return counts;
      }),
    );
  },
});

const weightedBincount = defineJob({
  name: 'bincount/weighted',
  sizes: { full: 2 ** 16, test: 10_007 },
  work: (n) => ({ bytes: 4 * (2 * n + 1000) }),
  measurements: { counts: { footprint: 4, sectors: 6, dispatches: 5 } },
  create(n: number) {
    const [keys, w] = [{ data: integers(n, 1, 1000), shape: [n] }, random([n], 2)];
    const loop = (): Float64Array => {
      const sums = new Float64Array(1000);
      keys.data.forEach((key, i) => (sums[key] += w.data[i]));
      return sums;
    };
    return computed(problem('bincount(keys, weights=w, length=1000)', { keys, w }, loop, 1e-5));
  },
});

/** A short inner axis, so that the output is most of the traffic. */
const shallowProduct = defineJob({
  name: 'matmul/shallow',
  sizes: { full: 1024, test: 67 },
  work: (n) => ({ bytes: 4 * (2 * 64 * n + n ** 2) }),
  measurements: { counts: { footprint: 2.8, sectors: 2.9, dispatches: 1, bankConflicts: 1 } },
  create(n: number) {
    const [A, B] = [random([n, 64]), random([64, n], 2)];
    const loop = (): Float64Array => {
      const out = new Float64Array(n * n);
      matmulLoop(A.data, B.data, out, n, 64, n);
      return out;
    };
    return problem('A @ B', { A, B }, loop, 1e-5);
  },
});

const nearestIn3d = defineJob({
  name: 'nearest/3d',
  sizes: { full: 16_384, test: 503 },
  work: (n) => ({ bytes: 4 * (3 * n + 3 * 64 + n) }),
  measurements: { counts: { footprint: 1.5, sectors: 4, dispatches: 2 } },
  create(n: number) {
    const { points, centres } = clusters(n, 64, 3);
    const inputs = {
      points: { data: points, shape: [n, 3] },
      centres: { data: centres, shape: [64, 3] },
    };
    return problem('nearest(points, centres)', inputs, () => {
      const labels = new Int32Array(n);
      nearestLoop(points, centres, 3, labels);
      return labels;
    });
  },
});

export const countedJobs = [
  compactSized,
  compactRows,
  stencil,
  transpose,
  columnSums,
  bincount,
  weightedBincount,
  shallowProduct,
  nearestIn3d,
];
