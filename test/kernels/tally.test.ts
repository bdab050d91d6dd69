// Counting and scatter on the GPU: tables in workgroup memory, one table in a buffer, or a sort.
import { expect, test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { expectData, expectResult, withTensors } from '../oracle/compare.js';
import { fill, plain } from '../oracle/plain.js';
import { Random } from '../oracle/sampling.js';
import { onEachPlanner } from '../support/contexts.js';

const TABLES = [
  ['private tables', 1000],
  ['a shared table', 20_000],
];

onEachPlanner('bins', (get, backend) => {
  const sums = (keys, weights, length) =>
    withTensors(get(), [keys, weights], (k, w) => k.bincount({ weights: w, length }).read());

  test.each(TABLES)('in %s, tiny values keep their accuracy beside huge ones', async (_, bins) => {
    const random = new Random();
    const keys = random.integers('int32', [60_001], 0, bins - 1);
    const scaleOf = (bin) => 10 ** ((bin % 66) - 33);
    const weights = fill(
      'float32',
      keys.shape,
      (i) => random.real(0.01, 1) * scaleOf(keys.data[i]),
    );
    await expectCall(get(), 'bincount', [keys, { weights, length: bins }], { ulps: 4 });

    const data = await sums(keys, weights, bins);
    const again = await sums(keys, weights, bins);
    expectData(again, { dtype: 'float32', shape: [bins], data }, { signedZero: true });
  });

  test.each(TABLES)('in %s, a sum is the exact one, rounded once', async (_, bins) => {
    const big = 3e38;
    const cases = [
      [[1e10, 1, -1e10], 1],
      [[-1e10, -1, 1e10, -(2 ** -10)], -(1 + 2 ** -10)],
      [[2 ** 24, 1], 2 ** 24],
      [[2 ** 24, 3], 2 ** 24 + 4],
      [[2 ** 24, 1, 2 ** -20], 2 ** 24 + 2],
      [[2 ** 25 - 2, 1.5], 2 ** 25],
      [[big, big, -big], big],
      [[-big, -big], -Infinity],
      [[2 ** -120, -(2 ** -121), 2 ** -140], 2 ** -121 + 2 ** -140],
      [[5, -5], 0],
      [[1, Infinity, -big], Infinity],
      [[-Infinity, 1], -Infinity],
      [[Infinity, 1, -Infinity], NaN],
      [[Infinity, NaN], NaN],
      // Enough updates that neither side sorts them.
      [new Array(3000).fill(0.5), 1500],
    ];
    const keys = plain(
      'int32',
      cases.flatMap(([values], bin) => values.map(() => bin)),
    );
    const weights = plain(
      'float32',
      cases.flatMap(([values]) => values),
    );
    const expected = fill('float32', [bins], (bin) => cases[bin]?.[1] ?? 0);
    expectData(await sums(keys, weights, bins), expected);
  });

  test.each(TABLES)('in %s, a bin that gets nothing keeps its bits', (_, bins) => {
    const base = fill('float32', [bins], (i) => (i % 2 ? 2 ** -149 : -(2 ** -130)));
    return withTensors(get(), [base], async (x) => {
      for (const op of ['add', 'max']) {
        const expected = { ...base, data: base.data.with(3, 7) };
        await expectResult(x.scatter([3], [7], { op }), expected, { signedZero: true });
      }
    });
  });

  test.each([
    ['add', 'int32'],
    ['min', 'float32'],
    ['max', 'int32'],
    ['min', 'uint32'],
    ['set', 'int16'],
  ])('%s of %s is right in each kind of table, and where it sorts', async (op, dtype) => {
    const random = new Random();
    for (const bins of [4000, 20_000, 400_000]) {
      const indices = random.integers('int32', [20_001], 0, Math.min(bins, 9000) - 1);
      const [base, values] = [[bins], indices.shape].map((shape) => random.wide(dtype, shape));
      await expectCall(get(), 'scatter', [base, indices, values, { op }]);
    }
  });

  test('a long run of floats does not drift where a few updates to many bins are sorted', () => {
    const keys = fill('int32', [100_000], (i) => (i < 99_000 ? 5 : i));
    const weights = fill('float32', keys.shape, () => 0.1);
    return expectCall(get(), 'bincount', [keys, { weights, length: 900_000 }], { relative: 1e-5 });
  });

  test('counting does not sort', () => {
    const keys = get().zeros([2 ** 16], 'int32');
    for (const length of [10, 4096, 100_000]) {
      for (const weights of [undefined, keys.mul(0.5)]) {
        const { kernels } = keys.bincount({ weights, length }).explain();
        const sorts = kernels.some(({ name }) => name.includes('sort'));
        expect(sorts, `${length} bins on the ${backend}`).toBe(false);
      }
    }
    keys.dispose();
  });
});
