// What products and distances ask of a GPU under the hardware rows: traffic, and workgroups.
import { describe, expect, test } from 'vitest';
import { FILL_GROUPS } from '../../src/schedule/gpu/setup.js';
import { sizeOf } from '../../src/tensor/shape.js';
import { withTensors } from '../oracle/compare.js';
import { fill } from '../oracle/plain.js';
import { contextUnder } from './support.js';

/** Runs `body` on a formula of a, b and c, which are ones of the given shapes. */
const withFormula = (cx, text, shapes, body) =>
  withTensors(
    cx,
    shapes.map((shape) => fill('float32', shape, () => 1)),
    (...tensors) =>
      body(cx.formula(text, Object.fromEntries(tensors.map((x, i) => ['abc'[i], x])))),
  );

/** The counters of a job of one dispatch, with bytes over those of its operands and its result. */
const countsOf = (cx, text, ...shapes) =>
  withFormula(cx, text, shapes, async (result) => {
    const { kernels } = await cx.profile(() => result.read(), { counters: true });
    expect(kernels).toHaveLength(1);
    const [{ counters }] = kernels;
    const least = 4 * [result.shape, ...shapes].reduce((sum, shape) => sum + sizeOf(shape), 0);
    return {
      ...counters,
      footprint: counters.footprint / least,
      sectors: counters.sectors / least,
    };
  });

function expectWithin(counts, footprint, sectors) {
  expect(counts.footprint).toBeLessThanOrEqual(footprint);
  expect(counts.sectors).toBeLessThanOrEqual(sectors);
  expect(counts.bankConflicts).toBe(1);
  expect(counts.workgroups).toBeGreaterThanOrEqual(FILL_GROUPS);
}

describe('a shallow product', () => {
  const get = contextUnder('discrete');

  test('of odd sizes keeps to the limits of an aligned one', async () => {
    const counts = await countsOf(get(), 'a @ b', [1021, 63], [63, 1023]);
    expectWithin(counts, 2.8, 2.9);
  });

  // Counting is slow, so the rest are small. They take the same tiles under both rows.
  test.each([
    ['a @ b', [256, 16], [16, 256]],
    ['a.T @ b.T', [16, 512], [256, 16]],
    ['(2 * a + 1) @ abs(b)', [4, 128, 16], [4, 16, 128]],
  ])('%s of %j and %j asks for no sector twice in a workgroup', async (text, ...shapes) => {
    const counts = await countsOf(get(), text, ...shapes);
    expectWithin(counts, 2.8, counts.footprint);
  });

  test('loads a bias once for the four rows of a warp', async () => {
    const counts = await countsOf(get(), 'a @ b + c', [16, 4], [4, 16_384], [16_384]);
    // In rows of a tile, 128 wide: 16 of output, 4 of b, a half for a, and 1 or 4 of c.
    expectWithin(counts, 21.5 / 21, 24.5 / 21);
  });
});

describe.each(['discrete', 'integrated'])('under the %s row', (row) => {
  const get = contextUnder(row);
  const slack = row === 'discrete' ? 1 : 1.1;

  test('nearest stores no distances, for an odd and unaligned slice of points', async () => {
    const counts = await countsOf(get(), 'nearest(2 * a[1:, 1:], b)', [16_002, 4], [61, 3]);
    expectWithin(counts, 1.5 * slack, 4 * slack);
  });

  /** An operand that takes no memory. */
  const ramp = (...shape) => get().arange(sizeOf(shape)).astype('float32').reshape(shape);
  const launchesOf = (result) =>
    result.explain().kernels.filter(({ name }) => /matmul|sqdist|nearest/.test(name));
  const mostGroups = (launches) => Math.max(...launches.map(({ grid }) => sizeOf(grid)));

  test('every product of 2^23 multiply-adds fills the device, from a few tiles', () => {
    const sides = [5, 16, 33, 100, 256, 500, 1000, 20_000];
    const depths = [9, 32, 64, 127, 191, 1000, 5000, 70_000, 400_000];
    const shapes = [1, 7, 300].flatMap((batch) =>
      sides.flatMap((m) => sides.flatMap((n) => depths.map((k) => [batch, m, k, n]))),
    );
    const tiles = new Set();
    // Past 2^26, a software adapter's watchdog budget cuts a launch into several.
    const worthFilling = (shape) => sizeOf(shape) >= 2 ** 23 && sizeOf(shape) < 2 ** 26;
    for (const [batch, m, k, n] of shapes.filter(worthFilling)) {
      const launches = launchesOf(ramp(batch, m, k).matmul(ramp(batch, k, n)));
      expect(mostGroups(launches), `${[batch, m, k, n]}`).toBeGreaterThanOrEqual(FILL_GROUPS);
      for (const { source } of launches) {
        tiles.add(`${source.match(/const (BLOCK_.|ROWS|VECTORS) = \d+/g)}`);
      }
    }
    expect(tiles.size).toBeGreaterThan(1);
    expect(tiles.size).toBeLessThanOrEqual(8);
  });

  test.each([
    [2048, 8, 3],
    [5000, 1000, 64],
    [1_000_000, 64, 3],
    [500, 4000, 16],
    [2100, 100, 256],
    [20, 100_000, 8],
    [100, 100, 3000],
  ])('nearest of %i points among %i centres in %i-D fills the device', (n, m, d) => {
    const launches = launchesOf(ramp(n, d).nearest(ramp(m, d)));
    expect(mostGroups(launches)).toBeGreaterThanOrEqual(FILL_GROUPS);
  });
});
