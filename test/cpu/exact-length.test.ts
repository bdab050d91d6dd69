// A compaction of unknown length guesses its room, packs in one pass, and gives back what is left.
import { expect, test } from 'vitest';
import { firstWrong } from '../faults/support.js';
import { openCpu } from './support.js';

const N = 2 ** 22;
/** The distance between the rows that are sampled, for N of them. */
const STEP = 257;

test.each([
  ['a fair sample', 'i % 2 == 0', N / 2, (at) => 2 * at, false],
  [
    'a sample that misses every kept row',
    `i % ${STEP} > 0`,
    N - Math.ceil(N / STEP),
    (at) => at + 1 + Math.floor(at / (STEP - 1)),
    true,
  ],
  [
    'a sample of kept rows alone',
    `i % ${STEP} == 0`,
    Math.ceil(N / STEP),
    (at) => STEP * at,
    false,
  ],
  ['no kept row', 'i < 0', 0, () => NaN, false],
])('a long one is right after %s', async (_, mask, length, expected, overflows) => {
  const { cx, cpu } = await openCpu(2);
  const i = await cx.arange(N).astype('int32').compute();
  const before = cx.stats().liveBytes;
  let kept;
  const { kernels } = await cx.profile(async () => {
    kept = await cx.formula(`compact(i, ${mask})`, { i }).compute();
  });
  const names = kernels.map(({ name }) => name).filter((name) => !name.startsWith('reduce'));
  const inTwoPasses = ['compact: mark', 'scan rows', 'compact: pack'];
  expect(names).toEqual(['compact', ...(overflows ? inTwoPasses : [])]);
  expect(kept.shape).toEqual([length]);
  expect(cx.stats().liveBytes - before).toBe(4 * length);

  // What was given back is used again, and must not have been part of the result.
  const filler = await cx.arange(N).compute();
  expect(firstWrong(await kept.read(), expected)).toBe(-1);
  for (const tensor of [kept, filler, i]) tensor.dispose();
  expect(cpu.heap.gaps.length).toBeLessThanOrEqual(1);
});

test('the room that a fair sample asks for is within 3% of the input', async () => {
  const { cx } = await openCpu(2);
  const x = await cx.uniform([N], { seed: 1 }).compute();
  await x.compact(x.lt(0.5)).compute();
  const { peakBytes, liveBytes } = cx.stats();
  expect(peakBytes - liveBytes).toBeLessThan(0.03 * 4 * N);
});

test('many short results take only their own room, and stay apart', async () => {
  const { cx, cpu } = await openCpu();
  const x = await cx.arange(50_000).compute();
  const results = [await x.compact(x.lt(0)).compute()];
  const top = cpu.heap.top;
  for (let n = 1; n < 50; n++) results.push(await x.compact(x.lt(n)).compute());
  expect(cpu.heap.top - top).toBeLessThan(4 * 4 * 50_000);
  for (const [n, result] of results.entries())
    expect([...(await result.read())]).toEqual([...Array(n).keys()]);
});
