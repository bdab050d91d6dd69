// Fourier transforms of complex values.
import { defineJob, type Problem } from '../job.js';
import { fftLoop } from '../support/fft-loop.js';
import { lazily } from '../support/lazily.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

const signal = lazily(() => import('lanework/signal'));

export const fourierRace = {
  race: {
    peers: ['jax-js', 'onnxruntime', 'numpy-ts', 'fft.js', 'fourier-transform', 'pffft'],
    overFastest: { cpu: 1 },
  },
  native: { timesNumpy: 1 },
};

/** Transforms `count` lines of `n` pairs, whose starts and whose pairs are so many floats apart. */
function linesLoop(n: number, count: number, between: number, within: number) {
  const [transform, line] = [fftLoop(n), new Float64Array(2 * n)];
  return (from: Float32Array, to: Float32Array): void => {
    for (let start = 0; start < count * between; start += between) {
      for (let i = 0; i < 2 * n; i++) line[i] = from[start + (i >> 1) * within + (i & 1)];
      transform(line);
      for (let i = 0; i < 2 * n; i++) to[start + (i >> 1) * within + (i & 1)] = line[i];
    }
  };
}

function create([rows, cols]: number[], axes: number[]): Problem {
  // So that the bins are near 1, which the tolerance is for.
  const size = (axes.length > 1 ? rows * cols : cols) ** -0.5;
  const pairs = uniform(2 * rows * cols, 1, -size, size);
  return {
    inputs: { pairs: { data: pairs, shape: [rows, cols, 2] } },
    tolerance: 1e-4,
    loop() {
      const out = new Float32Array(pairs.length);
      const across = linesLoop(cols, rows, 2 * cols, 2);
      const down = axes.length > 1 ? linesLoop(rows, cols, 2, 2 * cols) : undefined;
      return filling([out], () => {
        across(pairs, out);
        down?.(out, out);
      });
    },
    lanework(cx) {
      const z = cx.tensor(pairs, [rows, cols], 'complex64');
      return assigning(cx, signal.get().fftn(z, { axes }));
    },
  };
}

const work = ([rows, cols]: number[]) => ({ bytes: 16 * rows * cols });

const plane = defineJob<number[]>({
  name: 'fftn',
  sizes: { full: [1024, 1024], gpu: [256, 256], test: [16, 64] },
  measurements: fourierRace,
  load: signal.load,
  create: (shape) => create(shape, [0, 1]),
});

const batched = defineJob<number[]>({
  name: 'fft',
  sizes: { full: [32, 1024], test: [7, 64] },
  work,
  measurements: {
    counts: { footprint: 1.2, sectors: 1.2, dispatches: 1, bankConflicts: 1.1, withoutPeers: true },
  },
  load: signal.load,
  create: (shape) => create(shape, [1]),
});

export const fourier = [plane, batched];
