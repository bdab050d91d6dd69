import * as example from '../../../examples/vectors.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { assigning, fetching, filling, returning } from '../support/runners.js';

function dot(a: Float32Array, b: Float32Array, start: number, length: number): number {
  let sum = 0;
  for (let i = start; i < start + length; i++) sum += a[i] * b[i];
  return sum;
}

function normalise([rows, width]: [number, number]): Problem {
  const x = uniform(rows * width, 1, -1);
  return {
    tolerance: 1e-6,
    loop() {
      const out = new Float32Array(x.length);
      return filling([out], () => {
        for (let start = 0; start < x.length; start += width) {
          const scale = 1 / Math.sqrt(dot(x, x, start, width));
          for (let i = start; i < start + width; i++) out[i] = x[i] * scale;
        }
      });
    },
    lanework: (cx) => assigning(cx, example.normaliseRows(cx.tensor(x, [rows, width]))),
  };
}

function dots([rows, width]: [number, number]): Problem {
  const [a, b] = [uniform(rows * width, 1, -1), uniform(rows * width, 2, -1)];
  return {
    tolerance: 1e-6,
    loop() {
      const out = new Float32Array(rows);
      return filling([out], () => {
        for (let row = 0; row < rows; row++) out[row] = dot(a, b, row * width, width);
      });
    },
    lanework: (cx) =>
      assigning(cx, example.rowDots(cx.tensor(a, [rows, width]), cx.tensor(b, [rows, width]))),
  };
}

function horner(n: number): Problem {
  const x = uniform(n, 1, -1);
  const coefficients = Array.from(uniform(9, 2, -1));
  return {
    tolerance: 1e-5,
    loop() {
      const out = new Float32Array(n);
      return filling([out], () => {
        for (let i = 0; i < n; i++) {
          const value = x[i];
          let sum = coefficients[0];
          for (let k = 1; k < coefficients.length; k++) sum = sum * value + coefficients[k];
          out[i] = sum;
        }
      });
    },
    lanework: (cx) => assigning(cx, example.horner(cx.tensor(x), coefficients)),
  };
}

function allcloseLoop(a: Float32Array, b: Float32Array): boolean {
  for (let i = 0; i < a.length; i++) {
    if (!(Math.abs(a[i] - b[i]) <= 1e-8 + 1e-5 * Math.abs(b[i]))) return false;
  }
  return true;
}

/** The arrays agree, so neither side can stop early. */
function allclose(n: number): Problem {
  const a = uniform(n, 1, -1);
  const b = a.map((value) => value * (1 + 1e-6));
  return {
    tolerance: 0,
    loop: () => returning(() => [[Number(allcloseLoop(a, b))]]),
    lanework(cx) {
      const agreement = example.agree(cx.tensor(a), cx.tensor(b));
      return fetching(() => cx.read([agreement]));
    },
  };
}

const basel = (terms: number): Problem => ({
  tolerance: 1e-5,
  loop: () =>
    returning(() => {
      let sum = 0;
      for (let n = 1; n <= terms; n++) sum += 1 / (n * n);
      return [Float64Array.of(sum)];
    }),
  lanework(cx) {
    const sum = example.baselSum(cx, terms);
    return fetching(() => cx.read([sum]));
  },
});

const measurements = { workloads: { speedUp: 2 } };

export const vectors = [
  defineJob({
    name: 'vectors/normalise',
    sizes: { full: [2 ** 15, 64], test: [1003, 67] },
    measurements,
    create: normalise,
  }),
  defineJob({
    name: 'vectors/dot3',
    sizes: { full: [2 ** 20, 3], test: [30_011, 3] },
    measurements,
    create: dots,
  }),
  defineJob({
    name: 'vectors/dot4',
    sizes: { full: [2 ** 20, 4], test: [30_011, 4] },
    measurements,
    create: dots,
  }),
  defineJob({
    name: 'vectors/horner',
    sizes: { full: 2 ** 20, test: 100_003 },
    measurements,
    create: horner,
  }),
  defineJob({
    name: 'vectors/allclose',
    sizes: { full: 2 ** 22, test: 100_003 },
    measurements,
    create: allclose,
  }),
  defineJob({
    name: 'vectors/basel',
    sizes: { full: 1_000_000, test: 1_000_000 },
    measurements,
    create: basel,
  }),
];
