// Complex matrices in plain float64 loops. A real one has zeros in `im`.
import { expect } from 'vitest';

export function matrix(rows, columns, entry) {
  const [re, im] = [0, 1].map(() => new Float64Array(rows * columns));
  for (let i = 0; i < rows * columns; i++) {
    const value = entry(Math.floor(i / columns), i % columns);
    [re[i], im[i]] = typeof value === 'number' ? [value, 0] : value;
  }
  return { rows, columns, re, im };
}

export const at = ({ columns, re, im }, i, j) => [re[i * columns + j], im[i * columns + j]];
export const adjoint = (a) =>
  matrix(a.columns, a.rows, (i, j) => [at(a, j, i)[0], -at(a, j, i)[1]]);
export const diagonal = (values, rows = values.length, columns = rows) =>
  matrix(rows, columns, (i, j) => (i === j ? values[i] : 0));
export const identity = (n) => diagonal(new Array(n).fill(1));
export const plus = (a, b, factor = 1) =>
  matrix(a.rows, a.columns, (i, j) => at(a, i, j).map((x, part) => x + factor * at(b, i, j)[part]));

function product(a, b) {
  const c = matrix(a.rows, b.columns, () => 0);
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.columns; k++) {
      const [re, im] = at(a, i, k);
      for (let j = 0, from = k * b.columns, to = i * b.columns; j < b.columns; j++) {
        c.re[to + j] += re * b.re[from + j] - im * b.im[from + j];
        c.im[to + j] += re * b.im[from + j] + im * b.re[from + j];
      }
    }
  }
  return c;
}
export const times = (...factors) => factors.reduce(product);

/** Frobenius. */
export function norm({ re, im }) {
  const scale = re.reduce((most, x, i) => Math.max(most, Math.abs(x), Math.abs(im[i])), 0);
  return (
    scale &&
    scale * Math.sqrt(re.reduce((sum, x, i) => sum + (x / scale) ** 2 + (im[i] / scale) ** 2, 0))
  );
}

export const isComplex = (dtype) => dtype.startsWith('complex');
export const epsilonOf = (dtype) =>
  ['float32', 'complex64'].includes(dtype) ? 2 ** -23 : 2 ** -52;

/** Entries from -1 to 1 that float32 holds exactly. */
export function random(rows, columns, dtype, seed = 1) {
  let state = seed * 7919 + rows * 104729 + columns;
  const next = () => {
    state = (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + 0x9e3779b9) | 0;
    return (state >> 12) / 2 ** 19;
  };
  return matrix(rows, columns, () => [next(), isComplex(dtype) ? next() : 0]);
}

/** A product of three random reflections. */
export function unitary(n, dtype, seed) {
  const reflect = (q, step) => {
    const v = random(n, 1, dtype, seed + step);
    return plus(q, times(v, times(adjoint(v), q)), -2 / norm(v) ** 2);
  };
  return [10, 20, 30].reduce(reflect, identity(n));
}

export function withEigenvalues(values, dtype, seed = 1) {
  const q = unitary(values.length, dtype, seed);
  return times(q, diagonal(values), adjoint(q));
}

export const withSingularValues = (values, rows, columns, dtype, seed = 1) =>
  times(
    unitary(rows, dtype, seed),
    diagonal(values, rows, columns),
    unitary(columns, dtype, seed + 1),
  );

/** A list of matrices as a stack. */
export function upload(cx, matrices, dtype) {
  const [{ rows, columns }] = matrices;
  const Floats = epsilonOf(dtype) > 1e-10 ? Float32Array : Float64Array;
  const part = (name) =>
    cx.tensor(Floats.from(matrices.flatMap((a) => [...a[name]])), [matrices.length, rows, columns]);
  return isComplex(dtype) ? cx.complex(part('re'), part('im')) : part('re');
}

/** For each matrix of the stack, the list of its results. Vectors and numbers come as one row. */
export async function download(cx, ...stacks) {
  const data = await cx.read(stacks);
  return Array.from({ length: stacks[0].shape[0] }, (_, place) =>
    stacks.map(({ shape, dtype }, n) => {
      const [rows, columns] = [1, 1, ...shape.slice(1)].slice(-2);
      return matrix(rows, columns, (i, j) => {
        const k = (place * rows + i) * columns + j;
        return isComplex(dtype) ? [data[n][2 * k], data[n][2 * k + 1]] : data[n][k];
      });
    }),
  );
}

/** A stable algorithm's error, next to `scale`, grows about as the root of the shorter side. */
export function expectNear(actual, expected, dtype, scale = norm(expected)) {
  expect([actual.rows, actual.columns]).toEqual([expected.rows, expected.columns]);
  const allowed = epsilonOf(dtype) * (6 + 3 * Math.sqrt(Math.min(actual.rows, actual.columns)));
  expect(norm(plus(actual, expected, -1)) / (scale || 1)).toBeLessThanOrEqual(allowed);
}

export const expectOrthonormal = (q, dtype) =>
  expectNear(times(adjoint(q), q), identity(q.columns), dtype);

export const changed = (a, change) =>
  matrix(a.rows, a.columns, (i, j) => change(i, j) ?? at(a, i, j));
export const withNan = (a) => changed(a, (i, j) => (i === a.rows - 1 && j === 0 ? NaN : undefined));
export const allNan = ({ re }) => re.every(Number.isNaN);

/** Runs a stack that starts with a spoilt copy of its first matrix, which alone must give NaN. */
export async function besideNan(cx, matrices, dtype, run) {
  const stack = upload(cx, [withNan(matrices[0]), ...matrices], dtype);
  const [spoilt, ...others] = await download(cx, ...run(stack));
  expect(spoilt.every(allNan)).toBe(true);
  return others;
}
