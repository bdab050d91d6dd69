import { ripple, valuesAt } from '../../../examples/lazy-table.js';
import { defineJob, type Problem } from '../job.js';
import { integers } from '../support/random.js';
import { fetching, returning } from '../support/runners.js';

const terms = 1000;
const frequencies = [1e-5, 3e-5];

function rippleAt(position: number, frequency: number): number {
  let sum = 0;
  for (let k = 1; k <= terms; k++) {
    const phase = position * k * frequency;
    sum += Math.sin(phase) / phase;
  }
  return sum / terms;
}

function getLoop(
  known: Uint8Array,
  values: Float32Array,
  frequency: number,
  positions: Int32Array,
) {
  const out = new Float32Array(positions.length);
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i];
    if (!known[position]) {
      values[position] = rippleAt(position, frequency);
      known[position] = 1;
    }
    out[i] = values[position];
  }
  return out;
}

/** Each read is a cluster with duplicates. Clusters come in overlapping pairs. */
function create([length, reads, width]: [number, number, number]): Problem {
  const clusters = Array.from({ length: reads }, (_, k) => {
    const start = Math.floor(((k >> 1) * length) / reads) * 2 + (k & 1) * (width >> 1);
    return integers(width, k, width).map((offset) => start + offset);
  });
  clusters[0][0] = 0;
  return {
    tolerance: 1e-5,
    loop() {
      const [known, values] = [new Uint8Array(length), new Float32Array(length)];
      return returning(() =>
        frequencies.flatMap((frequency) => {
          known.fill(0);
          return clusters.map((positions) => getLoop(known, values, frequency, positions));
        }),
      );
    },
    lanework(cx) {
      const functions = frequencies.map((frequency) => ripple(cx, frequency, terms));
      const table = cx.lazy(length, 'float32', functions[0]);
      return fetching(async () => {
        const outputs = [];
        for (const evaluate of functions) {
          table.reset(evaluate);
          for (const positions of clusters) outputs.push(await valuesAt(table, positions));
        }
        return outputs;
      });
    },
  };
}

export const lazyTable = defineJob({
  name: 'lazy-table',
  sizes: { full: [2 ** 22, 16, 4096], test: [50_000, 4, 301] },
  measurements: { workloads: { speedUp: 1.5 } },
  create,
});
