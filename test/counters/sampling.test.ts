// Large grids are sampled. Every workgroup here has a count that is known, so the scaled totals are too.
import { describe, expect, test } from 'vitest';
import { leadingSample, spreadSample } from '../../src/counters/by-line/sample.js';
import { range } from '../../src/tensor/shape.js';
import { lineCounter } from './by-line.js';

const { count } = lineCounter();
const workgroupsOf = ({ ranges }) =>
  ranges.flatMap(([first, end]) => range(end - first).map((i) => first + i));
const sum = (values) => values.reduce((a, b) => a + b, 0);

describe('a sample', () => {
  const grids = [[4, 1, 1], [1000, 1, 1], [1, 1000, 1], [65_535, 3, 1], [97, 101, 1], [2, 999, 1], [31, 29, 37], [5, 5, 400]]; // prettier-ignore
  const cases = grids.flatMap((grid) => [0.5, 4, 16, 64, 2048].map((wanted) => [grid, wanted]));

  test.for(cases)('of %j, %d wanted, stands for the whole grid', ([grid, wanted]) => {
    const total = grid[0] * grid[1] * grid[2];
    const sample = spreadSample(grid, wanted);
    const taken = workgroupsOf(sample);
    expect(sum(taken.map(sample.weightOf))).toBe(total);
    expect(taken.length).toBeLessThanOrEqual(Math.max(wanted, 27));
    expect(sample.ranges.length).toBeLessThanOrEqual(54);
    expect([0, total - 1].map(sample.weightOf)).toEqual([1, 1]);
    // Each axis has two neighbours.
    for (const step of [1, grid[0], grid[0] * grid[1]].filter((step) => step < total)) {
      expect(taken.some((workgroup) => taken.includes(workgroup + step))).toBe(true);
    }
  });

  test('of a line has its ends, and a run in the middle of each sixth', () => {
    const sample = spreadSample([604, 1, 1], 16);
    const runs = range(6).map((sixth) => [51 + 100 * sixth, 53 + 100 * sixth]);
    expect(sample.ranges).toEqual([[0, 2], ...runs, [602, 604]]);
    expect([1, 51, 602].map(sample.weightOf)).toEqual([1, 50, 1]);
  });

  test('from the start stands for the whole grid', () => {
    const sample = leadingSample(12, 4);
    expect(workgroupsOf(sample).map(sample.weightOf)).toEqual([1, 3, 4, 4]);
  });
});

/** 2^14 entries for each workgroup of 64, so that 256 workgroups fill the budget. */
const heavy = 'for (var k = 0u; k < 256; k++) { _ = tile[i]; }';
const options = { block: 64, words: 2 ** 18 };

test('2^20 invocations of three accesses each are all counted', async () => {
  const counters = await count('y[at] += x[at];', { block: 64, grid: 2 ** 14, words: 2 ** 20 });
  expect(counters).toMatchObject({ countedWorkgroups: 2 ** 14, sectors: 3 * 4 * 2 ** 20 });
});

test('a grid whose work ends early is all counted', async () => {
  const counters = await count(`if (n < 3) { ${heavy} }`, { ...options, grid: 4096 });
  expect(counters).toMatchObject({ countedWorkgroups: 4096, requests: 3 * 512 });
});

test('counts are scaled, but not faults at the ends', async () => {
  const body = `y[at] = x[at - 1];\n_ = x[at + 70];\n_ = tile[961 + i];\n${heavy}`;
  expect(await count(body, { ...options, grid: 4096 })).toMatchObject({
    workgroups: 4096,
    countedWorkgroups: 128,
    requests: 4096 * 2 * 260,
    lines: [{ outOfRange: 1 }, { outOfRange: 70 }, { outOfRange: 4096 }, { outOfRange: 0 }],
  });
});

test('an edge of a 2-D grid is scaled along itself, and neighbours in y race', async () => {
  const body = `_ = tile[id.x + 513];
    if (id.y % 8 == 7) { _ = y[512 * (id.y + 1) % 262144 + id.x]; }
    y[512 * id.y + id.x] = 1;
    ${heavy}`;
  const counters = await count(body, { ...options, block: [8, 8], grid: [64, 64] });
  expect(counters.countedWorkgroups).toBeLessThanOrEqual(128);
  expect(counters).toMatchObject({ outOfRange: 512, races: [{ variable: 'y', lines: [3, 2] }] });
});

test('places that a counter hands out do not race, though each run hands them out again', async () => {
  const loads = 'fn loads(i: u32) { _ = tile[i] + tile[i] + tile[i] + tile[i]; }';
  // With no loop, the workgroups cannot wait for each other, and the sample has several ranges.
  const body = `y[atomicAdd(&sums[0], 1)] = 1; ${'loads(i);'.repeat(16)}`;
  const counters = await count(body, { ...options, head: loads, grid: 4096 });
  expect(counters.countedWorkgroups).toBeLessThan(4096);
  expect(counters.races).toEqual([]);
});

test('workgroups that wait for earlier ones are counted from the start', async () => {
  // The wait is bounded, so that a wrong sample finds the last workgroup's fault and does not hang.
  const body = `if (i == 0) { atomicStore(&sums[n], 1); }
    for (var k = 0; k < 2 && n > 0 && atomicLoad(&sums[n - 1]) == 0; k++) { }
    if (n == 4095) { _ = x[at + 1]; }
    ${heavy}`;
  const { lines, countedWorkgroups, verdict } = await count(body, { ...options, grid: 4096 });
  expect(countedWorkgroups).toBe(128);
  expect(lines[0].requests).toBe(4096);
  expect(verdict).toMatch(/^no race, .* in the 128 workgroups sampled$/);
});
