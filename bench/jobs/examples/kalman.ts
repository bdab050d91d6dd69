import { kalmanStep } from '../../../examples/kalman.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { filling, updating } from '../support/runners.js';

const F = Float32Array.of(0.9, 0.1, 0, 0, -0.1, 0.9, 0.1, 0, 0, -0.1, 0.9, 0.1, 0.1, 0, -0.1, 0.9);
const Q = Float32Array.from({ length: 16 }, (_, i) => (i % 5 ? 0 : 0.01));
const h = Float32Array.of(1, 0.5, 0.25, 0);
const r = 0.25;

const mean = new Float64Array(4);
const cross = new Float64Array(4);
const half = new Float64Array(16);
const spread = new Float64Array(16);

function predict(x: Float32Array, P: Float32Array, track: number): void {
  for (let i = 0; i < 4; i++) {
    let sum = 0;
    for (let k = 0; k < 4; k++) sum += F[4 * i + k] * x[4 * track + k];
    mean[i] = sum;
    for (let j = 0; j < 4; j++) {
      sum = 0;
      for (let k = 0; k < 4; k++) sum += F[4 * i + k] * P[16 * track + 4 * k + j];
      half[4 * i + j] = sum;
    }
    for (let j = 0; j < 4; j++) {
      sum = Q[4 * i + j];
      for (let k = 0; k < 4; k++) sum += half[4 * i + k] * F[4 * j + k];
      spread[4 * i + j] = sum;
    }
  }
}

function correct(x: Float32Array, P: Float32Array, track: number, measured: number): void {
  let variance = r;
  let surprise = measured;
  for (let i = 0; i < 4; i++) {
    let sum = 0;
    for (let k = 0; k < 4; k++) sum += spread[4 * i + k] * h[k];
    cross[i] = sum;
    variance += sum * h[i];
    surprise -= mean[i] * h[i];
  }
  for (let i = 0; i < 4; i++) {
    const gain = cross[i] / variance;
    x[4 * track + i] = mean[i] + gain * surprise;
    for (let j = 0; j < 4; j++) P[16 * track + 4 * i + j] = spread[4 * i + j] - gain * cross[j];
  }
}

function create([tracks, steps]: [number, number]): Problem {
  const states = uniform(4 * tracks, 1, -1);
  const covariances = uniform(16 * tracks, 2, 1, 2).map((value, i) => ((i % 16) % 5 ? 0 : value));
  const z = uniform(tracks, 3, -1);
  return {
    tolerance: 1e-5,
    loop() {
      const [x, P] = [states.slice(), covariances.slice()];
      return filling([x, P], () => {
        for (let step = 0; step < steps; step++) {
          for (let track = 0; track < tracks; track++) {
            predict(x, P, track);
            correct(x, P, track, z[track]);
          }
        }
      });
    },
    lanework(cx) {
      const model = { F: cx.tensor(F, [4, 4]), Q: cx.tensor(Q, [4, 4]), h: cx.tensor(h), r };
      const x = cx.tensor(states, [tracks, 4]);
      const P = cx.tensor(covariances, [tracks, 4, 4]);
      const advance = kalmanStep(cx, model, x, P, cx.tensor(z));
      return updating(cx, [x, P], () => {
        for (let step = 0; step < steps; step++) advance();
      });
    },
  };
}

export const kalman = defineJob({
  name: 'kalman',
  sizes: { full: [10_000, 10], test: [1003, 5] },
  measurements: { workloads: { speedUp: 2 }, firstRun: { share: 0.5 } },
  create,
});
