// The limits on what the library's kernels ask of a GPU. They are counts, so they hold on any adapter.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { jobs } from '../../bench/jobs/index.js';
import { countBounds, countJob } from '../../bench/jobs/support/counts.js';
import { withTensors } from '../oracle/compare.js';
import { sizeOf } from '../oracle/plain.js';
import { Random } from '../oracle/sampling.js';
import { contextUnder } from './support.js';

// A look-back repeats a tile's work whenever its thread loses the processor, so its least count
// needs a quiet machine. SwiftShader reads this file, and then runs one workgroup at a time.
const home = process.cwd();
const folder = mkdtempSync(join(tmpdir(), 'lanework-counts-'));
beforeAll(() => {
  writeFileSync(join(folder, 'SwiftShader.ini'), '[Processor]\nThreadCount=1\n');
  process.chdir(folder);
});
afterAll(() => {
  process.chdir(home);
  rmSync(folder, { recursive: true });
});

/** On another adapter, one of a few runs must pass. */
const options = { retry: 2 };

describe.each(['discrete', 'integrated'])('under the %s row', (row) => {
  const get = contextUnder(row);
  const counted = jobs.filter((job) => job.measurements.counts).map((job) => [job.name, job]);

  test.for(counted)('%s keeps to its limits', options, async ([, job]) => {
    const counts = await countJob(get(), job);
    for (const { name, relation, target } of countBounds(job.measurements.counts, row)) {
      expect(counts[name], name)[
        relation === '<=' ? 'toBeLessThanOrEqual' : 'toBeGreaterThanOrEqual'
      ](target);
    }
  });
});

describe('jobs of the same kinds', () => {
  const get = contextUnder('discrete');
  const n = 2 ** 16;

  // A row that begins inside a sector touches five of them for every four, or nine for eight in a
  // window. Where a limit here is above that of its kind, that is why.
  test.for([
    ['5 * lookup(b, 100 * a[1:]) - 3', [[4 * n - 2], [100]], 1.1, 1.2, 1],
    ['argmin(a[1:])', [[n - 2]], 1.02, 1.05, 2],
    ['argmax(abs(a - b))', [[n + 1], [n + 1]], 1.02, 1.05, 2],
    ['cumsum(a)', [[n + 3]], 1.05, 1.15, 2],
    ['cumsum(a[1:])', [[n]], 1.05, 1.15, 2],
    ['2 * cumsum(a * b)', [[n], [n]], 1.05, 1.15, 2],
    ['cumsum(a, axis=1)', [[8, 8192]], 1.05, 1.15, 2],
    ['cumsum(a, axis=1)', [[650, 101]], 1.05, 1.15, 1],
    ['cumsum(a, axis=1)', [[20_000, 3]], 1.05, 1.15, 1],
    ['compact(a[1:], a[1:] < 0.5, size=33000)', [[n]], 1.1, 1.35, 2],
    ['compact(2 * a, b < 0.5, size=33000)', [[n + 1], [n + 1]], 1.1, 1.35, 2],
    ['a[a < 0.5]', [[n + 3]], 1.75, 2, 3],
    ['a[a[:, 2] < 0.5]', [[20_001, 3]], 1.75, 2.2, 3],
    [
      'a[:-2, :-2] + a[2:, 2:] + a[1:-1, 1:-1] + a[2:, :-2] + a[:-2, 2:]',
      [[255, 257]],
      1.5,
      2.5,
      1,
    ],
    ['a[:-2] + a[1:-1] + a[2:]', [[n]], 1.5, 2.5, 1],
    ['transpose(a, [0, 2, 1]) + 1', [[4, 128, 128]], 1.05, 1.1, 1],
    [
      'a.T * b',
      [
        [256, 256],
        [256, 256],
      ],
      1.05,
      1.1,
      1,
    ],
    ['a.T + 1', [[20_000, 3]], 1.05, 1.1, 1],
    ['a.T + 1', [[255, 257]], 1.25, 1.25, 1],
    ['a * b', [[20_000, 3], [3]], 1.05, 1.2, 1],
    ['sum(a * a, axis=0)', [[257, 1020]], 1.1, 1.15, 2],
    ['sum(a, axis=0)', [[257, 1023]], 1.1, 1.3, 2],
    ['sum(a, axis=0)', [[30_000, 3]], 1.1, 1.15, 2],
    ['sum(a, axis=1)', [[650, 100]], 1.1, 1.15, 1],
    // Sums that are scaled to stay in range share a pass with the plain one.
    ['norm(a)', [[n + 3]], 1.05, 1.05, 2],
    ['mean(a)', [[n + 3]], 1.05, 1.05, 2],
    ['norm(a, axis=0)', [[1024, 256]], 1.15, 1.15, 2],
    // In the second pass, each request of 16 sectors also loads the mean and the scale.
    ['std(a)', [[n + 3]], 2.1, 2.2, 4],
    // Down columns a scan reads its input twice.
    ['cumsum(a, axis=0)', [[1024, 256]], 1.7, 1.7, 3],
    ['bincount(int32(3001 * a[1:]), length=3001)', [[n]], 4, 10, 3],
    // Past the bins that fit in a workgroup, each atomic touches a sector of its own.
    ['bincount(int32(20000 * a), length=20000)', [[n]], 8, 10, 3],
    ['bincount(int32(999 * a), weights=b * b, length=999)', [[n + 1], [n + 1]], 4, 6, 5],
    ['sort(a[1:])', [[n / 2 - 2]], 7.5, 10, 14],
  ])('%s of %j', options, async ([text, shapes, footprint, sectors, dispatches]) => {
    const random = new Random();
    const inputs = shapes.map((shape) => random.reals('float32', shape, 0, 1));
    await withTensors(get(), inputs, async (a, b = a) => {
      let length;
      const read = async () => ({ length } = await get().formula(text, { a, b }).read());
      const { kernels } = await get().profile(read, { counters: true });
      const least = 4 * shapes.reduce((sum, shape) => sum + sizeOf(shape), length);
      const total = (name) => kernels.reduce((sum, { counters }) => sum + counters[name], 0);
      expect.soft(total('footprint') / least, 'footprint').toBeLessThanOrEqual(footprint);
      expect.soft(total('sectors') / least, 'sectors').toBeLessThanOrEqual(sectors);
      expect.soft(kernels.length, 'dispatches').toBeLessThanOrEqual(dispatches);
    });
  });
});

describe('a recurrence', () => {
  const get = contextUnder('discrete');

  test.for([
    [[96, 256], 0, false],
    [[96, 256], 1, false],
    [[96, 256], 1, true],
    [[8, 48, 64], 1, true],
  ])('over %j along axis %i, with reverse %s, is coalesced', ([shape, axis, reverse]) =>
    withTensors(get(), [new Random().reals('float32', shape, 0, 1)], async (x) => {
      const step = (s, { x }) => ({ y: s.y.mul(0.9).add(x) });
      const { y } = get().accumulate({ y: 0 }, step, { over: { x }, axis, reverse });
      const { kernels } = await get().profile(() => y.read(), { counters: true });
      const least = 8 * sizeOf(shape);
      expect(kernels.map(({ counters }) => counters)).toMatchObject([
        { footprint: least, sectors: least, bankConflicts: 1 },
      ]);
    }),
  );
});
