// The jobs of the race: inputs, formula, plain loop and the least work that each needs.
import { mismatch } from '../harness/compare.js';
import type { Backend } from '../harness/context.js';
import { filling, type Outputs, returning, type Runner } from '../harness/problem.js';
import { type Floats, uniform } from '../harness/random.js';
import { community, type FloatType } from '../problems/community.js';
import * as loops from '../problems/loops.js';

export type Inputs = Record<string, { data: Floats; shape: number[] }>;
export type Work = { bytes: number; flops?: undefined } | { flops: number; bytes?: undefined };

export interface Job {
  formula: string;
  inputs: Inputs;
  /** The bytes that must be read and written, or the floating-point operations. */
  work: Work;
  loop(): Runner;
  /** Says what is wrong with an answer, if anything. */
  check(outputs: Outputs): string | undefined;
}

const vector = (data: Floats): Inputs[string] => ({ data, shape: [data.length] });

function checkedByLoop(tolerance: number, job: Omit<Job, 'check'>): Job {
  return {
    ...job,
    check(outputs) {
      const loop = job.loop();
      loop.run();
      return mismatch(outputs, loop.read() as Outputs, tolerance);
    },
  };
}

function streaming(
  formula: string,
  x: Float32Array,
  loop: (out: Float32Array) => void,
  { tolerance = 1e-5, inputs = {} } = {},
): Job {
  return checkedByLoop(tolerance, {
    formula,
    inputs: { ...inputs, x: vector(x) },
    work: { bytes: 2 * x.byteLength },
    loop() {
      const out = new Float32Array(x.length);
      return filling([out], () => loop(out));
    },
  });
}

function copy(n: number): Job {
  const x = uniform(n, 1);
  return streaming('x + 0.5', x, (out) => loops.addLoop(x, 0.5, out));
}

function lookup(n: number): Job {
  const [x, table] = [uniform(n, 1, 0, 1000), uniform(100, 2)];
  return streaming('5 * lookup(T, x) - 3', x, (out) => loops.lookupLoop(table, x, out), {
    inputs: { T: vector(table) },
  });
}

function scan(n: number): Job {
  const x = uniform(n, 1);
  // Wide enough for a peer that adds millions of float32 values one after another.
  return streaming('cumsum(x)', x, (out) => loops.cumsumLoop(x, out), { tolerance: 1e-3 });
}

function wave(n: number): Job {
  const x = uniform(n, 1, 0, 6);
  // WGSL's own cos, which the peers use, is good to 2^-11.
  return streaming('exp(-x * x / 8) * cos(x) + sqrt(x)', x, (out) => loops.waveLoop(x, out), {
    tolerance: 5e-4,
  });
}

function argmin(n: number): Job {
  const x = uniform(n, 1);
  return checkedByLoop(0, {
    formula: 'argmin(x)',
    inputs: { x: vector(x) },
    work: { bytes: x.byteLength },
    loop: () => returning(() => [[loops.argminLoop(x)]]),
  });
}

function compact(n: number): Job {
  const x = uniform(n, 1);
  return checkedByLoop(0, {
    formula: 'compact(x, x < 0.5)',
    inputs: { x: vector(x) },
    work: { bytes: 1.5 * x.byteLength },
    loop() {
      const scratch = new Float32Array(n);
      return returning(() => [loops.compactLoop(x, 0.5, scratch)]);
    },
  });
}

function matmul(n: number): Job {
  const [a, b] = [uniform(n * n, 1), uniform(n * n, 2)];
  const times = (matrix: ArrayLike<number>, v: ArrayLike<number>): Float64Array =>
    new Float64Array(n).map((_, i) => {
      let sum = 0;
      for (let j = 0; j < n; j++) sum += matrix[i * n + j] * v[j];
      return sum;
    });
  return {
    formula: 'A @ B',
    inputs: { A: { data: a, shape: [n, n] }, B: { data: b, shape: [n, n] } },
    work: { flops: 2 * n ** 3 },
    loop() {
      const out = new Float32Array(n * n);
      return filling([out], () => loops.matmulLoop(a, b, out, n, n, n));
    },
    // Freivalds' check, C v = A (B v), covers every element and takes no second product.
    check([product]) {
      const v = uniform(n, 3, 1, 2);
      return mismatch([times(product, v)], [times(a, times(b, v))], 2e-6);
    },
  };
}

function relax(dtype: FloatType, species: number, patches = 30): Job {
  const { inputs, rateLoop } = community(dtype, species, patches);
  return checkedByLoop(dtype === 'float32' ? 1e-5 : 1e-12, {
    formula: 'B * (R - I @ B) + B @ D - B * 0.1',
    inputs,
    work: { flops: species * patches * (2 * species + 2 * patches + 5) },
    loop() {
      const out = inputs.B.data.slice();
      return filling([out], () => rateLoop(inputs.B.data, out));
    },
  });
}

const elements = { cpu: 2 ** 24, gpu: 2 ** 22 };
const jobs = {
  copy: { create: copy, sizes: elements },
  lookup: { create: lookup, sizes: elements },
  argmin: { create: argmin, sizes: elements },
  scan: { create: scan, sizes: elements },
  compact: { create: compact, sizes: elements },
  matmul: { create: matmul, sizes: { cpu: 1024, gpu: 512 } },
  relax: { create: (n: number) => relax('float32', n), sizes: { cpu: 700, gpu: 700 } },
  wave: { create: wave, sizes: elements },
  'relax/float64': { create: (n: number) => relax('float64', n), sizes: { cpu: 700, gpu: 700 } },
};

export type JobName = keyof typeof jobs;
export const raceJobs = Object.keys(jobs).filter((name) => name !== 'relax/float64') as JobName[];

export const jobSize = (name: JobName, backend: Backend): number => jobs[name].sizes[backend];
export const createJob = (name: JobName, size: number): Job => jobs[name].create(size);
