import { defineJob, type Problem } from '../job.js';
import { mismatch } from '../support/compare.js';
import { lazily } from '../support/lazily.js';
import { eighLoop } from '../support/linalg-loops.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

const example = lazily(() => import('../../../examples/pca.js'));

function project(x: Float32Array, n: number, d: number, out: Float32Array): Float32Array {
  const [mean, centred, values] = [d, d, d].map((length) => new Float64Array(length));
  const [scatter, vectors] = [new Float64Array(d * d), new Float64Array(d * d)];
  for (let i = 0; i < n; i++) for (let j = 0; j < d; j++) mean[j] += x[i * d + j];
  for (let j = 0; j < d; j++) mean[j] /= n;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < d; j++) {
      centred[j] = x[i * d + j] - mean[j];
      for (let k = 0; k <= j; k++) scatter[j * d + k] += centred[j] * centred[k];
    }
  }
  for (let j = 0; j < d; j++) for (let k = 0; k < j; k++) scatter[k * d + j] = scatter[j * d + k];
  eighLoop(scatter, d, values, vectors);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < 2; k++) {
      let sum = 0;
      for (let j = 0; j < d; j++) sum += (x[i * d + j] - mean[j]) * vectors[j * d + d - 1 - k];
      out[2 * i + k] = sum;
    }
  }
  return out;
}

function create([n, d]: [number, number]): Problem {
  // Noise about a tilted plane, away from the origin.
  const [places, plane] = [uniform(2 * n, 1, -1), uniform(2 * d, 2, -1)];
  const x = uniform(n * d, 3, 2, 3).map((noise, at) => {
    const [i, j] = [Math.floor(at / d), at % d];
    return noise + 2 * places[2 * i] * plane[j] + places[2 * i + 1] * plane[d + j];
  });
  return {
    inputs: { x: { data: x, shape: [n, d] } },
    loop() {
      const out = new Float32Array(2 * n);
      return filling([out], () => void project(x, n, d, out));
    },
    lanework: (cx) => assigning(cx, example.get().pca(cx.tensor(x, [n, d]), 2)),
    check([projected]) {
      const expected = project(x, n, d, new Float32Array(2 * n));
      const agreement = [0, 0];
      expected.forEach((value, i) => (agreement[i % 2] += value * projected[i]));
      return mismatch(
        [projected],
        [expected.map((value, i) => value * Math.sign(agreement[i % 2]))],
        2e-4,
      );
    },
  };
}

export const pca = defineJob({
  name: 'pca',
  sizes: { full: [100_000, 32], gpu: [10_000, 32], test: [1003, 7] },
  measurements: {
    workloads: {},
    race: { peers: ['jax-js', 'numpy-ts', 'ml-matrix'] },
    native: { timesNumpy: 1.5 },
  },
  load: example.load,
  create,
});
