// Host loops that build a new slice in each round, as code ported from NumPy does.
import type { Context, Expr, Tensor } from 'lanework';
import { defineJob, type Problem } from './job.js';
import { integers, uniform } from './support/random.js';
import { filling, updating } from './support/runners.js';

const width = 16;

/** Each run goes on from the row where the last one stopped. */
function rows([height, rounds]: number[]): Problem {
  const start = Float32Array.from(integers(height * width, 1, 100));
  return {
    tolerance: 0,
    loop() {
      const a = start.slice();
      let i = 0;
      return filling([a], () => {
        for (let round = 0; round < rounds; round++, i = (i + 1) % height) {
          for (let j = 0; j < width; j++) a[i * width + j] += 1;
        }
      });
    },
    lanework(cx) {
      const a = cx.tensor(start, [height, width]);
      let i = 0;
      return updating(cx, [a], () => {
        for (let round = 0; round < rounds; round++, i = (i + 1) % height) {
          a.slice(i).assign(a.slice(i).add(1));
        }
      });
    },
  };
}

/** A round's expression, written each way. */
type Spellings<Operands> = Record<'formula' | 'methods', (operands: Operands, cx: Context) => Expr>;
const spellings = ['formula', 'methods'] as const;
type Spelling = (typeof spellings)[number];

const shortcut: Spellings<{ d: Tensor; k: number }> = {
  formula: (operands, cx) => cx.formula('minimum(d, d[:, k, None] + d[k])', operands),
  methods: ({ d, k }) => d.minimum(d.slice([], k, null).add(d.slice(k))),
};

function floydWarshallLoop(d: Float32Array, n: number): void {
  for (let k = 0; k < n; k++) {
    for (let i = 0; i < n; i++) {
      const toK = d[i * n + k];
      for (let j = 0; j < n; j++) {
        const through = toK + d[k * n + j];
        if (through < d[i * n + j]) d[i * n + j] = through;
      }
    }
  }
}

function floydWarshall(n: number, spelling: Spelling): Problem {
  // Whole lengths, so that every sum is exact.
  const edges = Float32Array.from(integers(n * n, 1, 1000), (length, at) =>
    at % (n + 1) === 0 ? 0 : length + 1,
  );
  return {
    inputs: { edges: { data: edges, shape: [n, n] } },
    tolerance: 0,
    loop() {
      const d = edges.slice();
      return filling([d], () => {
        d.set(edges);
        floydWarshallLoop(d, n);
      });
    },
    lanework(cx) {
      const [start, d] = [cx.tensor(edges, [n, n]), cx.zeros([n, n])];
      return updating(cx, [d], () => {
        d.assign(start);
        for (let k = 0; k < n; k++) d.assign(shortcut[spelling]({ d, k }, cx));
      });
    },
  };
}

const unknown: Spellings<{ L: Tensor; b: Tensor; i: number }> = {
  formula: (operands, cx) => cx.formula('(b[i] - L[i, :i] @ b[:i]) / L[i, i]', operands),
  methods: ({ L, b, i }) =>
    b
      .slice(i)
      .sub(L.slice(i, [0, i]).matmul(b.slice([0, i])))
      .div(L.slice(i, i)),
};

function substitutionLoop(L: Float32Array, b: Float32Array): void {
  const n = b.length;
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let j = 0; j < i; j++) sum += L[i * n + j] * b[j];
    b[i] = (b[i] - sum) / L[i * n + i];
  }
}

function substitution(n: number, spelling: Spelling): Problem {
  // The diagonal dominates, so rounding errors do not grow. What lies above it is never read.
  const [matrix, right] = [uniform(n * n, 1, -1 / n, 1 / n), uniform(n, 2, -1)];
  uniform(n, 3, 1, 2).forEach((value, i) => (matrix[i * n + i] = value));
  return {
    inputs: { L: { data: matrix, shape: [n, n] }, right: { data: right, shape: [n] } },
    tolerance: 1e-6,
    loop() {
      const b = right.slice();
      return filling([b], () => {
        b.set(right);
        substitutionLoop(matrix, b);
      });
    },
    lanework(cx) {
      const [L, start, b] = [cx.tensor(matrix, [n, n]), cx.tensor(right), cx.zeros([n])];
      return updating(cx, [b], () => {
        b.assign(start);
        for (let i = 0; i < n; i++) b.slice(i).assign(unknown[spelling]({ L, b, i }, cx));
      });
    },
  };
}

const rounds = 1000;

export const movingIndex = [
  ...[1000, 100_000].map((height) =>
    defineJob<number[]>({
      name: `rows/${height}`,
      sizes: { full: [height, rounds], test: [Math.ceil(height / 150), 20] },
      measurements: { perRound: { rounds, microseconds: 15 } },
      create: rows,
    }),
  ),
  ...spellings.map((spelling) =>
    defineJob({
      name: `floyd-warshall/${spelling}`,
      sizes: { full: 400, test: 23 },
      measurements: { native: { timesNumpy: 1 } },
      create: (n: number) => floydWarshall(n, spelling),
    }),
  ),
  ...spellings.map((spelling) =>
    defineJob({
      name: `substitution/${spelling}`,
      sizes: { full: 2000, test: 23 },
      measurements: { native: { timesNumpy: 8 } },
      create: (n: number) => substitution(n, spelling),
    }),
  ),
];
