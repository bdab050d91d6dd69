import { defineJob, type Problem } from '../job.js';
import { lazily } from '../support/lazily.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

const example = lazily(() => import('../../../examples/blur.js'));
const signal = lazily(() => import('lanework/signal'));

const SIGMA = 2;

/** As far as SciPy takes it by default: four standard deviations. */
function bell(): number[] {
  const heights = Array.from({ length: 8 * SIGMA + 1 }, (_, i) =>
    Math.exp(-0.5 * (i / SIGMA - 4) ** 2),
  );
  const total = heights.reduce((a, b) => a + b);
  return heights.map((height) => height / total);
}

/** Correlates runs of `length` elements, whose neighbours are `step` apart, with zeros past their ends. */
function pass(
  x: Float32Array,
  out: Float32Array,
  length: number,
  step: number,
  weights: number[],
): void {
  const radius = weights.length >> 1;
  for (let start = 0; start < x.length; start += length * step) {
    for (let i = 0; i < length; i++) {
      const [first, last] = [Math.max(-radius, -i), Math.min(radius, length - 1 - i)];
      for (let at = start + i * step, end = at + step; at < end; at++) {
        let sum = 0;
        for (let k = first; k <= last; k++) sum += weights[k + radius] * x[at + k * step];
        out[at] = sum;
      }
    }
  }
}

function separableLoop([height, width, channels]: number[]) {
  const between = new Float32Array(height * width * channels);
  return (x: Float32Array, out: Float32Array, down: number[], across: number[]): void => {
    pass(x, between, height, width * channels, down);
    pass(between, out, width, channels, across);
  };
}

function create(shape: number[]): Problem {
  const image = uniform(shape[0] * shape[1] * shape[2], 1);
  const weights = bell();
  return {
    inputs: { image: { data: image, shape } },
    tolerance: 1e-5,
    loop() {
      const [soft, down, out] = [0, 1, 2].map(() => new Float32Array(image.length));
      const filter = separableLoop(shape);
      return filling([out], () => {
        filter(image, soft, weights, weights);
        filter(soft, down, [-1, 0, 1], [1, 2, 1]);
        filter(soft, out, [1, 2, 1], [-1, 0, 1]);
        for (let i = 0; i < out.length; i++) out[i] = Math.sqrt(down[i] ** 2 + out[i] ** 2);
      });
    },
    lanework: (cx) => assigning(cx, example.get().edges(cx.tensor(image, shape), SIGMA)),
  };
}

const edgesOfRgba = defineJob<number[]>({
  name: 'blur',
  sizes: { full: [720, 1280, 4], test: [37, 67, 4] },
  measurements: {
    workloads: {},
    native: { timesNumpy: 1 / 5 },
    race: { peers: ['tfjs', 'jax-js', 'onnxruntime'], overFastest: { cpu: 1 } },
  },
  load: example.load,
  create,
});

/** The blur alone, which is only counted. */
const counted = (name: string, full: number[], dispatches: number) =>
  defineJob<number[]>({
    name,
    sizes: { full, test: [37, 67, full[2]] },
    work: ([height, width, channels]) => ({ bytes: 8 * height * width * channels }),
    measurements: { counts: { footprint: 2.5, sectors: 2.5, dispatches, withoutPeers: true } },
    load: signal.load,
    create(shape) {
      const image = uniform(shape[0] * shape[1] * shape[2], 1);
      const options = { axes: [0, 1], mode: 'constant' } as const;
      return {
        tolerance: 1e-5,
        loop() {
          const out = new Float32Array(image.length);
          return filling([out], () => separableLoop(shape)(image, out, bell(), bell()));
        },
        lanework: (cx) =>
          assigning(cx, signal.get().gaussianFilter(cx.tensor(image, shape), SIGMA, options)),
      };
    },
  });

export const blur = [
  edgesOfRgba,
  counted('blur/rgba', [180, 320, 4], 2),
  counted('blur/grey', [180, 320, 1], 1),
];
