import { describe, expect, test } from 'vitest';
import { findings } from '../../src/shader-bench/present/findings.js';
import { seededRandom } from '../../src/shader-bench/random.js';
import { sampleInRounds } from '../../src/shader-bench/sampling.js';
import { compareTimes, median, medianInterval } from '../../src/shader-bench/statistics.js';

describe('statistics', () => {
  const upTo = (count) => Array.from({ length: count }, (_, index) => count - index);

  test.each([
    [6, [1, 6]],
    [10, [2, 9]],
    [20, [6, 15]],
    [100, [40, 61]],
    [2000, [956, 1045]],
  ])('the interval of %i samples has the ranks that the binomial law gives', (count, ranks) => {
    expect(medianInterval(upTo(count))).toEqual(ranks);
  });

  test('a drift that both shaders meet cancels, and one outlier changes nothing', () => {
    const first = upTo(20);
    const second = first.map((ms, round) => (round === 3 ? 100 * ms : ms / 2));
    expect(compareTimes(first, second)).toEqual({
      ratio: 0.5,
      interval: [0.5, 0.5],
      verdict: 'faster',
    });
    expect(compareTimes(second, first).verdict).toBe('slower');
  });

  test('the interval holds the true ratio about 95 times in 100 under long-tailed noise', () => {
    const random = seededRandom(1, 'noise');
    const times = (ms) => upTo(25).map(() => ms / (1 - 0.9 * random()));
    const held = upTo(1000).filter(() => {
      const [low, high] = compareTimes(times(1), times(1.5)).interval;
      return low <= 1.5 && 1.5 <= high;
    });
    expect(held.length).toBeGreaterThan(935);
    expect(held.length).toBeLessThan(980);
  });

  test('a steady difference under 1% is no difference', () => {
    const first = upTo(20);
    expect(
      compareTimes(
        first,
        first.map((ms) => ms * 1.005),
      ).verdict,
    ).toBe('no difference');
  });
});

test('the fastest row is named with the rows that cannot be told from it', () => {
  const row = (BLOCK, samplesMs) => ({
    shader: 0,
    constants: { BLOCK },
    skipped: null,
    samplesMs,
    medianMs: median(samplesMs),
  });
  const results = [
    row(1, [9, 9, 9, 9, 9, 9]),
    row(2, [2, 2, 2, 2, 2, 2]),
    row(4, [1, 3, 3, 1, 3, 3]),
  ];
  const [{ text }] = findings({ shaders: [{}], results, comparisons: [] });
  expect(text).toBe('Fastest: BLOCK=2, at 2.00 ms. Within noise of it: BLOCK=4.');
});

describe('sampling, with a simulated timer', () => {
  const sample = (time, groups) =>
    sampleInRounds({ minBatchMs: () => 5, time }, groups, { samples: 10, seed: 1 }, () => {});

  test('a 3 microsecond kernel is resolved by timestamps rounded to 100', async () => {
    const job = {};
    const rounded = async (_, batch) => Math.floor((batch * 0.003) / 0.1) * 0.1 || undefined;
    const { timings } = await sample(rounded, [[job]]);
    expect(median(timings.get(job).samplesMs) / 0.003).toBeCloseTo(1, 1);
  });

  test('slow first runs are not among the samples, and do not set the batch', async () => {
    const job = {};
    let calls = 0;
    const { timings } = await sample(async (_, batch) => (calls++ ? batch : 500), [[job]]);
    expect(timings.get(job)).toEqual({ batch: 6, samplesMs: Array(10).fill(1) });
  });

  test('invalid readings are measured again, and a timer with no valid ones is abandoned', async () => {
    const job = {};
    let calls = 0;
    const flaky = await sample(async (_, batch) => (++calls % 4 ? 8 * batch : undefined), [[job]]);
    expect(flaky.timings.get(job).samplesMs).toEqual(Array(10).fill(8));
    expect(flaky.retaken).toBeGreaterThan(0);
    expect(await sample(async () => undefined, [[job]])).toBeUndefined();
  });

  test('jobs of similar speed are timed in batches of one size', async () => {
    const pair = [{ ms: 1 }, { ms: 1.3 }];
    const { timings } = await sample(async ({ ms }, batch) => ms * batch, [pair]);
    expect(pair.map((job) => timings.get(job).batch)).toEqual([6, 6]);
  });

  test('two shaders take turns, and each goes first equally often', async () => {
    const order = [];
    await sample(async ({ name }) => (order.push(name), 10), [[{ name: 'a' }, { name: 'b' }]]);
    expect(order.slice(-20).join('')).toBe('abba'.repeat(5));
  });
});
