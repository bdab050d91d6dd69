// Kernels that pass once over a float32 vector.
import { defineJob, type Inputs, type Problem, type Work } from '../job.js';
import { fromFormula } from '../support/formula.js';
import * as loops from '../support/loops.js';
import { integers, uniform } from '../support/random.js';
import { filling, returning } from '../support/runners.js';

const sizes = { full: 2 ** 24, gpu: 2 ** 22, test: 100_003 };
const memory = { extraShare: 0.05 };
const countedLength = 2 ** 18;
const readAndWrite = (n: number): Work => ({ bytes: 8 * n });
const vector = (data: Float32Array): Inputs[string] => ({ data, shape: [data.length] });

/** A formula whose result is as long as `x`. */
function sameLength(
  formula: string,
  x: Float32Array,
  loop: (out: Float32Array) => void,
  { tolerance = 1e-5, inputs = {} } = {},
): Problem {
  return {
    ...fromFormula(formula, { ...inputs, x: vector(x) }),
    tolerance,
    loop() {
      const out = new Float32Array(x.length);
      return filling([out], () => loop(out));
    },
  };
}

export const copy = defineJob({
  name: 'copy',
  sizes,
  work: readAndWrite,
  measurements: { race: { overFastest: { gpu: 1 } }, memoryLimit: true },
  create(n: number) {
    const x = uniform(n, 1);
    return sameLength('x + 0.5', x, (out) => loops.addLoop(x, 0.5, out));
  },
});

export const lookup = defineJob({
  name: 'lookup',
  sizes,
  work: readAndWrite,
  measurements: {
    race: { overLoop: 6, overFastest: { cpu: 5, gpu: 3 }, timesCopy: 2 },
    streaming: { timesCopy: 1.25 },
    memory,
    smallSizes: { sizes: [12, 13, 14, 15, 16, 18, 20, 22].map((log) => 2 ** log), speedUp: 1 },
    threads: { size: 2 ** 20, slowdown: 1.5 },
    replay: { size: 16, microseconds: 2, objectsCreated: 0, submits: 100 },
    idle: { size: 2 ** 20, coreShare: 0.01 },
    counts: { size: countedLength, footprint: 1.1, sectors: 1.2, dispatches: 1 },
    start: { row: 1 },
  },
  create(n: number) {
    const [x, table] = [uniform(n, 1, 0, 1000), uniform(100, 2)];
    // At its quickest: with a constant length, the engine needs no division.
    const loop = (out: Float32Array): void => {
      for (let i = 0; i < x.length; i++) out[i] = 5 * table[(x[i] | 0) % 100] - 3;
    };
    return sameLength('5 * lookup(T, x) - 3', x, loop, {
      inputs: { T: vector(table) },
    });
  },
});

/** As in a palette, no position wraps. */
export const lookupInRange = defineJob({
  name: 'lookup/in-range',
  sizes,
  measurements: { streaming: { timesCopy: 1.25 } },
  create(n: number) {
    const [k, table] = [integers(n, 1, 100), uniform(100, 2)];
    return {
      ...fromFormula('5 * lookup(T, k) - 3', { T: vector(table), k: { data: k, shape: [n] } }),
      tolerance: 1e-5,
      loop() {
        const out = new Float32Array(n);
        return filling([out], () => {
          for (let i = 0; i < n; i++) out[i] = 5 * table[k[i] % 100] - 3;
        });
      },
    };
  },
});

export const argmin = defineJob({
  name: 'argmin',
  sizes,
  work: (n) => ({ bytes: 4 * n }),
  measurements: {
    race: { overLoop: 10, overFastest: { cpu: 6, gpu: 1.5 }, timesCopy: 4.5 },
    memory,
    counts: { size: countedLength, footprint: 1.02, sectors: 1.05, dispatches: 2 },
    start: { row: 5 },
  },
  create(n: number) {
    const x = uniform(n, 1);
    return {
      ...fromFormula('argmin(x)', { x: vector(x) }),
      tolerance: 0,
      loop: () => returning(() => [[loops.argminLoop(x)]]),
    };
  },
});

export const scan = defineJob({
  name: 'scan',
  sizes,
  work: readAndWrite,
  measurements: {
    race: { overLoop: 3.5, overFastest: { cpu: 3.5, gpu: 1 } },
    streaming: { timesCopy: 1.25 },
    memory,
    counts: { size: countedLength, footprint: 1.05, sectors: 1.15, dispatches: 2 },
    start: { row: 3 },
  },
  create(n: number) {
    const x = uniform(n, 1);
    // Wide enough for a peer that adds millions of float32 values one after another.
    return sameLength('cumsum(x)', x, (out) => loops.cumsumLoop(x, out), { tolerance: 1e-3 });
  },
});

export const compact = defineJob({
  name: 'compact',
  sizes,
  // Half of the values are kept.
  work: (n) => ({ bytes: 6 * n }),
  measurements: {
    race: { overLoop: 20, overFastest: { cpu: 20, gpu: 1 } },
    streaming: { timesCopy: 1.15 },
    memory,
    counts: { size: countedLength, footprint: 1.75, sectors: 2, dispatches: 3 },
    start: { row: 4 },
  },
  create(n: number) {
    const x = uniform(n, 1);
    return {
      ...fromFormula('compact(x, x < 0.5)', { x: vector(x) }),
      tolerance: 0,
      loop() {
        const scratch = new Float32Array(n);
        return returning(() => [loops.compactLoop(x, 0.5, scratch)]);
      },
    };
  },
});

export const transpose = defineJob({
  name: 'transpose',
  id: 'transpose/streaming',
  sizes: { full: 4096, test: 317 },
  measurements: { streaming: { timesCopy: 2.5 } },
  create(n: number) {
    const a = uniform(n * n, 1);
    return {
      ...fromFormula('a.T + 1', { a: { data: a, shape: [n, n] } }),
      tolerance: 0,
      loop() {
        const out = new Float32Array(n * n);
        return filling([out], () => {
          for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) out[i * n + j] = a[j * n + i] + 1;
        });
      },
    };
  },
});

export const wave = defineJob({
  name: 'wave',
  sizes,
  work: readAndWrite,
  measurements: { race: { overFastest: { cpu: 8, gpu: 1 }, withFlags: { overFastest: 12 } } },
  create(n: number) {
    const x = uniform(n, 1, 0, 6);
    // WGSL's own cos, which the peers use, is good to 2^-11.
    return sameLength('exp(-x * x / 8) * cos(x) + sqrt(x)', x, (out) => loops.waveLoop(x, out), {
      tolerance: 5e-4,
    });
  },
});
