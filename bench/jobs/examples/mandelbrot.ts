import { escapeTimes } from '../../../examples/mandelbrot.js';
import { defineJob, type Problem } from '../job.js';
import { assigning, filling } from '../support/runners.js';

const times = 256;

function loop(xs: Float32Array, ys: Float32Array, out: Int32Array): void {
  for (let row = 0; row < ys.length; row++) {
    const y = ys[row];
    for (let column = 0; column < xs.length; column++) {
      const x = xs[column];
      let re = 0;
      let im = 0;
      let count = 0;
      while (count < times && re * re + im * im < 4) {
        const next = re * re - im * im + x;
        im = 2 * re * im + y;
        re = next;
        count++;
      }
      out[row * xs.length + column] = count;
    }
  }
}

/** Bounds a round's error in float32, fused or not, over the sum of its terms' magnitudes. */
const rounding = 4 * 2 ** -24;

/**
 * The least and the greatest escape time that float32 can give. The orbit is followed in float64,
 * with a bound on how far a float32 one can have drifted. They differ only at the set's edge.
 */
function possibleTimes(x: number, y: number): [number, number] {
  const offset = Math.hypot(x, y);
  let [re, im, drift, least] = [0, 0, 0, times];
  for (let count = 0; count < times; count++) {
    const radius = Math.sqrt(re * re + im * im);
    if ((radius + drift) * (1 + rounding) >= 2) least = Math.min(least, count);
    if ((radius - drift) * (1 - rounding) >= 2) return [least, count];
    drift = drift * (2 * radius + drift) + rounding * ((radius + drift) ** 2 + offset);
    [re, im] = [re * re - im * im + x, 2 * re * im + y];
  }
  return [least, times];
}

function create(side: number): Problem {
  const axis = (low: number) =>
    Float32Array.from({ length: side }, (_, i) => low + (3 * (i + 0.5)) / side);
  const [xs, ys] = [axis(-2), axis(-1.5)];
  return {
    check([counts]) {
      for (let i = 0; i < side * side; i++) {
        const [least, greatest] = possibleTimes(xs[i % side], ys[Math.floor(i / side)]);
        if (!(counts[i] >= least && counts[i] <= greatest))
          return `point ${i} escapes after ${counts[i]} rounds, not ${least} to ${greatest}`;
      }
    },
    loop() {
      const out = new Int32Array(side * side);
      return filling([out], () => loop(xs, ys, out));
    },
    lanework: (cx) =>
      assigning(cx, escapeTimes(cx, cx.tensor(xs), cx.tensor(ys, [side, 1]), times)),
  };
}

export const mandelbrot = defineJob({
  name: 'mandelbrot',
  sizes: { full: 768, test: 67 },
  measurements: { workloads: { speedUp: 6 } },
  create,
});
