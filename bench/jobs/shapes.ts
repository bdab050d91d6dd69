// Products, reductions and transposes in awkward shapes, to find performance cliffs.
import { defineJob, type Job } from './job.js';
import { matmulLoop } from './support/loops.js';
import { uniform } from './support/random.js';
import { assigning, filling } from './support/runners.js';
import { elementCount } from './support/shape.js';

/** Below this share of the limit, a shape counts as a cliff. */
const measurements = { cliffs: { shareOfLimit: 0.25 } };

/** The tests keep the short axes, which make a shape awkward, and cut the long ones. */
const withTestSize = (full: number[]) => ({
  full,
  test: full.map((length, axis) => Math.min(length, 33 + 2 * axis)),
});

function transposeLoop(
  x: Float32Array,
  shape: number[],
  axes: number[],
  out: Float32Array,
): Float32Array {
  const [n0, n1, n2] = axes.map((axis) => shape[axis]);
  const [s0, s1, s2] = axes.map((axis) => elementCount(shape.slice(axis + 1)));
  for (let i = 0, at = 0; i < n0; i++) {
    for (let j = 0; j < n1; j++) {
      for (let k = 0; k < n2; k++) out[at++] = x[i * s0 + j * s1 + k * s2];
    }
  }
  return out;
}

/** `flipped` names the operands that are stored transposed and go in as views. */
function matmul(
  m: number,
  k: number,
  n: number,
  { batch = 1, flipped = '', native = false } = {},
): Job {
  const size = `${batch > 1 ? `${batch} of ` : ''}${m}x${k}x${n}`;
  return defineJob<number[]>({
    name: `matmul/${size}${flipped && `, ${flipped} transposed`}`,
    sizes: withTestSize([batch, m, k, n]),
    work: ([batch, m, k, n]) => ({
      bytes: 4 * batch * (m * k + k * n + m * n),
      flops: 2 * batch * m * k * n,
    }),
    measurements: { ...measurements, ...(native && { native: { timesNumpy: 1, withFlags: 1 } }) },
    create([batch, m, k, n]: number[]) {
      const [a, b] = [uniform(batch * m * k, 1), uniform(batch * k * n, 2)];
      return {
        // The loop adds in float32, one term after another.
        tolerance: 1e-4,
        inputs: { A: { data: a, shape: [batch, m, k] }, B: { data: b, shape: [batch, k, n] } },
        loop() {
          const out = new Float32Array(batch * m * n);
          const part = (x: Float32Array, i: number) =>
            x.subarray((i * x.length) / batch, ((i + 1) * x.length) / batch);
          return filling([out], () => {
            for (let i = 0; i < batch; i++)
              matmulLoop(part(a, i), part(b, i), part(out, i), m, k, n);
          });
        },
        lanework(cx) {
          const operand = (name: string, data: Float32Array, rows: number, columns: number) => {
            if (!flipped.includes(name))
              return cx.tensor(data, batch > 1 ? [batch, rows, columns] : [rows, columns]);
            return cx.tensor(transposeLoop(data, [1, rows, columns], [0, 2, 1], data.slice()), [
              columns,
              rows,
            ]).T;
          };
          return assigning(cx, operand('A', a, m, k).matmul(operand('B', b, k, n)));
        },
      };
    },
  });
}

function reduction(op: 'sum' | 'argmin', full: number[], axis: number): Job {
  return defineJob<number[]>({
    name: `${op}/${full.join('x')}, axis ${axis}`,
    sizes: withTestSize(full),
    work: (shape) => ({ bytes: 4 * (elementCount(shape) + elementCount(shape) / shape[axis]) }),
    measurements,
    create(shape: number[]) {
      const [outer, length, inner] = [
        elementCount(shape.slice(0, axis)),
        shape[axis],
        elementCount(shape.slice(axis + 1)),
      ];
      const x = uniform(elementCount(shape), 1);
      return {
        tolerance: op === 'sum' ? 1e-5 : 0,
        loop() {
          const out = new Float64Array(outer * inner);
          return filling([out], () => {
            for (let cell = 0; cell < out.length; cell++) {
              const start = Math.floor(cell / inner) * length * inner + (cell % inner);
              let [sum, least] = [0, 0];
              for (let i = 0; i < length; i++) {
                sum += x[start + i * inner];
                if (x[start + i * inner] < x[start + least * inner]) least = i;
              }
              out[cell] = op === 'sum' ? sum : least;
            }
          });
        },
        lanework: (cx) => assigning(cx, cx.tensor(x, shape)[op]({ axis })),
      };
    },
  });
}

function transpose(full: number[], axes: number[]): Job {
  return defineJob<number[]>({
    name: `transpose/${full.join('x')}, axes ${axes.join('')}`,
    sizes: withTestSize(full),
    work: (shape) => ({ bytes: 8 * elementCount(shape) }),
    measurements,
    create(shape: number[]) {
      const x = uniform(elementCount(shape), 1);
      return {
        tolerance: 0,
        loop() {
          const out = new Float32Array(x.length);
          return filling([out], () => void transposeLoop(x, shape, axes, out));
        },
        lanework: (cx) => assigning(cx, cx.tensor(x, shape).transpose(axes)),
      };
    },
  });
}

const cube = [128, 256, 256];
const overEachAxis = (op: 'sum' | 'argmin', shape: number[]): Job[] =>
  shape.map((_, axis) => reduction(op, shape, axis));

export const shapes: Job[] = [
  matmul(512, 512, 512),
  matmul(511, 513, 509),
  matmul(127, 129, 131),
  matmul(512, 512, 512, { flipped: 'A' }),
  matmul(512, 512, 512, { flipped: 'B' }),
  matmul(4096, 1024, 8),
  matmul(8, 1024, 4096),
  matmul(2048, 8, 2048),
  matmul(16, 100_000, 16),
  matmul(1_000_000, 3, 3),
  matmul(2048, 4096, 1),
  matmul(2048, 4096, 1, { flipped: 'A' }),
  matmul(1, 4096, 2048),
  matmul(4, 4, 4, { batch: 200_000 }),
  ...[8, 16, 32].map((n) => matmul(n, n, n, { batch: 4096, native: true })),
  ...(['sum', 'argmin'] as const).flatMap((op) => [
    ...overEachAxis(op, cube),
    ...overEachAxis(op, [2 ** 21, 3]),
    ...overEachAxis(op, [3, 2 ** 21]),
  ]),
  ...['021', '102', '120', '201', '210'].map((axes) => transpose(cube, [...axes].map(Number))),
  transpose([1, 2048, 4096], [0, 2, 1]),
  transpose([1, 2897, 2895], [0, 2, 1]),
  transpose([1080, 1920, 3], [2, 0, 1]),
  transpose([3, 1080, 1920], [1, 2, 0]),
];
