import { readdirSync } from 'node:fs';
import { createContext } from 'lanework';
import { describe, expect, test } from 'vitest';
import { exampleJobs } from '../bench/jobs/index.js';
import { mismatch } from '../bench/jobs/support/compare.js';
import { runOnce } from '../bench/jobs/support/runners.js';
import { onEachBackend } from './support/contexts.js';

/** What each example's demo must print, worked out apart from lanework. */
const demos = {
  lookup: { x: [47, 97, 147, 97] },
  'point-cloud': { points: [-0.25, -0.25, 1, 1, 0.5, 0.5, 2, 1] },
  filter: { negatives: [2, 3, 4].map(Math.cos) },
  'min-index': { value: -1, index: 6 },
  relax: { equilibrium: [2, 2] },
  multipole: { along: [27], across: [-24] },
  collisions: { time: [2, 2, Infinity], partner: [1, 0, -1] },
  kalman: { positionAndSpeed: [10, 2] },
  pixels: { bright: [255, 0, 0, 0, 0, 255], image: [0, 101, 201, 0, 51, 0] },
  vectors: { unit: [0.6, 0.8, 0, 0, 0, 1], unitLengths: 1, polynomial: [1, 0, 3], pi: Math.PI },
  'lazy-table': { first: [NaN, 0.90016, 0.90016], second: [0.90016] },
  centroids: { area: [4, 2], centroid: [0.5, 0.5, 0.5, 2] },
  expand: { filled: [7, 0, 8, 0, 9] },
  'k-means': { centres: [0, 1, 10, 2] },
  ensemble: { state: [1, 1, 1, 0, 0, 0] },
  mandelbrot: { counts: [50, 50, 5, 2, 3, 50, 2, 2] },
  pendulums: { afterHalfAPeriod: [0, -0.1, 0.05] },
  ragged: { sums: [3, 0, 12, 6] },
  boids: { steering: [3 / 28, -3, 0, 0, -3 / 28, 3] },
  smoothing: { smoothed: [1, 1.9, 2.71, 1, 0.9, 0.81] },
  tridiagonal: { x: [1, 2, 3] },
  converge: { inner: [3, 3, 1, 1] },
  'n-body': { accelerations: [0, 6, 8, 0, -3, -4] },
  life: { middleColumn: [1, 1, 0, 0, 1], alive: 3 },
  'reaction-diffusion': { u: [0.75, 1, 1], v: [0.54, 0.04, 0.04] },
  spectrogram: { magnitudes: [1.5, 0.75 * Math.SQRT2, 0, 0, 0.75 * Math.SQRT2, 1.5] },
  blur: { edges: [0, 0, 20, 20, 0, 20] },
  stretch: { levels: [0.25, 0, 0, 1, 1] },
  'group-by': { keys: [1999, 2004, 2021], means: [5, 8, 2] },
  pca: { fromTheMiddle: [5, 0, 5] },
};
/** These two only approach their values, through a filter's prior and through noise. */
const approximate = ['kalman', 'ensemble'];

const asOutputs = (values) =>
  Object.values(values).map((value) =>
    Float64Array.from(typeof value === 'number' ? [value] : value),
  );

const exampleJob = (name) => exampleJobs.find((job) => job.name === name);

// bench-jobs.test.ts compares each example with its plain loop.
onEachBackend('examples', (get) => {
  test.each(Object.entries(demos))('the demo of %s gives the known answer', async (name, known) => {
    const { demo } = await import(`../examples/${name}.ts`);
    const result = await demo(get());
    expect(Object.keys(result)).toEqual(Object.keys(known));
    expect(
      mismatch(asOutputs(result), asOutputs(known), approximate.includes(name) ? 1e-2 : 1e-4),
    ).toBeUndefined();
  });

  test.each([
    ['lookup', 1],
    ['multipole', 1],
    ['mandelbrot', 1],
    ['pendulums', 1],
    ['smoothing', 1],
    ['life', 1],
    ['reaction-diffusion', 1],
  ])('%s is %i kernel', async (name, kernels) => {
    const job = exampleJob(name);
    const runner = job.create(job.sizes.test).lanework(get());
    const before = get().stats().dispatches;
    await runner.run();
    expect(get().stats().dispatches - before).toBe(kernels);
  });

  test('group-by of codes is at most 20 kernels', async () => {
    const runner = exampleJob('group-by/codes')
      .create(2 ** 17)
      .lanework(get());
    const { kernels } = await get().profile(() => runner.run());
    expect(kernels.length).toBeLessThanOrEqual(20);
  });
});

test('an ensemble has the same bits on 1, 2 and 5 threads', async () => {
  const results = [];
  for (const threads of [1, 2, 5]) {
    const cx = await createContext({ backend: 'cpu', threads });
    results.push(await runOnce(exampleJob('ensemble').create([1024, 256, 3]).lanework(cx)));
    await cx.dispose();
  }
  expect(mismatch(results[1], results[0], 0)).toBeUndefined();
  expect(mismatch(results[2], results[0], 0)).toBeUndefined();
});

test('every example has a plain loop and a known answer', () => {
  const examples = readdirSync(new URL('../examples', import.meta.url))
    .filter((file) => file.endsWith('.ts') && file !== 'run.ts')
    .map((file) => file.slice(0, -'.ts'.length));
  expect(new Set(exampleJobs.map(({ name }) => name.split('/')[0]))).toEqual(new Set(examples));
  expect(new Set(Object.keys(demos))).toEqual(new Set(examples));
});

describe('the check of an answer', () => {
  const floats = (...values) => [Float32Array.from(values)];

  test('allows rounding, and NaN or infinity where they are expected', () => {
    expect(
      mismatch(floats(1000.001, NaN, Infinity), floats(1000, NaN, Infinity), 1e-5),
    ).toBeUndefined();
  });

  test.each([
    ['a value past the tolerance', floats(1.001), floats(1)],
    ['a stray NaN', floats(NaN), floats(1)],
    ['a number for an infinity', floats(1e30), floats(Infinity)],
    ['a short output', floats(1), floats(1, 2)],
    ['a missing output', [], floats(1)],
    ['an index that is off by one', [Int32Array.of(1_000_001)], [Int32Array.of(1_000_000)]],
  ])('rejects %s', (_, actual, expected) => {
    expect(mismatch(actual, expected, 1e-5)).toBeTypeOf('string');
  });
});
