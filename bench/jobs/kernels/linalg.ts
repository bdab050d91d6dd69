// Factorizations, of one large matrix and of very many tiny ones. Each is checked by its residual.
import { defineJob, type Outputs, type Problem } from '../job.js';
import { mismatch } from '../support/compare.js';
import { lazily } from '../support/lazily.js';
import { choleskyLoop, eighLoop, solveLoop } from '../support/linalg-loops.js';
import { uniform } from '../support/random.js';
import { assigning, computing, filling, updating } from '../support/runners.js';

const linalg = lazily(() => import('lanework/linalg'));

type Numbers = ArrayLike<number>;

/** Each n x n matrix of a stack, or its transpose, times its vector. */
const times = (n: number, a: Numbers, x: Numbers, transposed = false): Float64Array =>
  new Float64Array(x.length).map((_, at) => {
    const [row, first] = [at % n, at - (at % n)];
    let sum = 0;
    for (let j = 0; j < n; j++)
      sum += a[first * n + (transposed ? j * n + row : row * n + j)] * x[first + j];
    return sum;
  });

/** Copies without making a view, which would cost more than a tiny factorization. */
function copy(
  from: Numbers,
  start: number,
  to: Float32Array | Float64Array,
  at: number,
  length: number,
) {
  for (let i = 0; i < length; i++) to[at + i] = from[start + i];
}

function symmetric(count: number, n: number, diagonal: number): Float32Array {
  const a = uniform(count * n * n, 1, -1);
  return a.map((value, at) => {
    const [row, column] = [Math.floor(at / n) % n, at % n];
    return row === column ? value + diagonal : a[at + Math.max(0, column - row) * (n - 1)];
  });
}

function solving([count, n]: number[]): Problem {
  const [a, b] = [uniform(count * n * n, 1, -1), uniform(count * n, 2, -1)];
  const stack = count > 1 ? [count] : [];
  const inputs = {
    A: { data: a, shape: [...stack, n, n] },
    b: { data: b, shape: [...stack, n, 1] },
  };
  return {
    inputs,
    loop() {
      const [matrix, x, out] = [
        new Float64Array(n * n),
        new Float64Array(n),
        new Float32Array(b.length),
      ];
      return filling([out], () => {
        for (let i = 0; i < count; i++) {
          copy(a, i * n * n, matrix, 0, n * n);
          copy(b, i * n, x, 0, n);
          solveLoop(matrix, x, n);
          copy(x, 0, out, i * n, n);
        }
      });
    },
    lanework: (cx) =>
      computing(cx, linalg.get().solve(cx.tensor(a, inputs.A.shape), cx.tensor(b, inputs.b.shape))),
    check([x]) {
      // Some of so many random matrices are ill-conditioned, so the error is next to the solution.
      const sizes = new Float64Array(count);
      for (let i = 0; i < b.length; i++) sizes[Math.floor(i / n)] += Math.abs(x[i]);
      const errors = times(n, a, x).map((sum, i) => (sum - b[i]) / sizes[Math.floor(i / n)]);
      return mismatch([errors], [new Float64Array(b.length)], 1e-5);
    },
  };
}

function factoring(n: number): Problem {
  const a = symmetric(1, n, 2 * Math.sqrt(n));
  return {
    inputs: { A: { data: a, shape: [n, n] } },
    loop() {
      const factor = new Float64Array(n * n);
      return filling([factor], () => {
        factor.set(a);
        choleskyLoop(factor, n);
      });
    },
    lanework: (cx) => assigning(cx, linalg.get().cholesky(cx.tensor(a, [n, n]))),
    check([factor]) {
      const v = uniform(n, 3, 1, 2);
      return mismatch([times(n, factor, times(n, factor, v, true))], [times(n, a, v)], 2e-4);
    },
  };
}

function diagonalizing([count, n]: number[]): Problem {
  const a = symmetric(count, n, 0);
  return {
    inputs: { A: { data: a, shape: [count, n, n] } },
    loop() {
      const [matrix, w, v] = [n * n, n, n * n].map((length) => new Float64Array(length));
      const [values, vectors] = [new Float32Array(count * n), new Float32Array(a.length)];
      return filling([values, vectors], () => {
        for (let i = 0; i < count; i++) {
          copy(a, i * n * n, matrix, 0, n * n);
          eighLoop(matrix, n, w, v);
          copy(w, 0, values, i * n, n);
          copy(v, 0, vectors, i * n * n, n * n);
        }
      });
    },
    lanework(cx) {
      const results = linalg.get().eigh(cx.tensor(a, [count, n, n]));
      const [values, vectors] = [cx.zeros([count, n]), cx.zeros([count, n, n])];
      return updating(cx, [values, vectors], () =>
        cx.assign([
          [values, results.values],
          [vectors, results.vectors],
        ]),
      );
    },
    check([values, vectors]: Outputs) {
      const x = uniform(count * n, 3, 1, 2);
      const along = times(n, vectors, x, true);
      const stretched = along.map((part, i) => part * values[i]);
      const actual = [times(n, vectors, along), times(n, vectors, stretched)];
      return mismatch(actual, [x, times(n, a, x)], 1e-5);
    },
  };
}

const race = { peers: ['jax-js', 'numpy-ts', 'ml-matrix'], overFastest: { cpu: 1 } };
const large = { load: linalg.load, measurements: { race, native: { timesNumpy: 3 } } };
const stacked = { race: { peers: race.peers }, native: { timesNumpy: 0.2 } };
const tiny = {
  load: linalg.load,
  sizes: { full: [100_000, 3], gpu: [10_000, 3], test: [1003, 3] },
};

export const factorizations = [
  defineJob({
    name: 'solve',
    sizes: { full: 1024, gpu: 128, test: 45 },
    create: (n: number) => solving([1, n]),
    ...large,
  }),
  defineJob({
    name: 'cholesky',
    sizes: { full: 1024, gpu: 128, test: 45 },
    create: factoring,
    ...large,
  }),
  defineJob<number[]>({
    name: 'solve-3x3',
    create: solving,
    work: ([count, n]) => ({ bytes: 4 * count * n * (n + 2) }),
    measurements: {
      ...stacked,
      // Each entry of a matrix is a strided access, which is left to the cache.
      counts: { size: [4096, 3], footprint: 1.05, sectors: 6.5, dispatches: 1, withoutPeers: true },
    },
    ...tiny,
  }),
  defineJob<number[]>({ name: 'eigh-3x3', create: diagonalizing, measurements: stacked, ...tiny }),
];
