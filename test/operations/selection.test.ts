import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, isFloat, plain, range } from '../oracle/plain.js';
import { dtypesOn, forAll, Random } from '../oracle/sampling.js';
import { codeOf, onEachPlanner } from '../support/contexts.js';

const rowsOf = ({ data, shape }) =>
  range(shape[0]).map((i) => data.slice(i * shape[1], (i + 1) * shape[1]));

onEachPlanner('quantiles', (get, backend) => {
  const dtypes = dtypesOn(backend, [
    'float32',
    'float64',
    'int32',
    'uint32',
    'int16',
    'uint8',
    'bool',
  ]);
  const shapes = [
    [1, 1],
    [7, 64],
    [3, 65],
    [2, 1000],
    [1, 70_001],
  ];

  test.each(dtypes)('of %s are the elements that a sort puts there', (dtype) =>
    forAll(
      backend === 'cpu' ? 15 : 2,
      { shape: fc.constantFrom(...shapes), hasTies: fc.boolean() },
      ({ random, shape, hasTies }) => {
        const x = hasTies ? random.small(dtype, shape) : random.wide(dtype, shape);
        if (isFloat(dtype)) random.sprinkle(x, 9, [NaN, Infinity, -Infinity, 0, -0]);
        // Sixty-fourths, so that every position is exact.
        const q = [0, 1, random.integer(0, 64) / 64];
        const sorted = rowsOf(x).map((row) => row.filter((value) => !Number.isNaN(value)).sort());
        const picks = q.flatMap((at) =>
          sorted.map((row) => row[Math.ceil(at * (row.length - 1))] ?? NaN),
        );
        return withTensors(get(), [x], (t) =>
          expectResult(
            t.nanquantile(q, { axis: 1, method: 'higher' }),
            plain(dtype, picks, [3, shape[0]]),
          ),
        );
      },
    ),
  );

  test('a position is exact where float32 could not hold it', async () => {
    const n = 3_000_001;
    const x = get().arange(n).sub(1_000_000).astype('float32');
    expect(await x.nanquantile(0.3333334).item()).toBeCloseTo(0.2, 6);
    expect(await x.nanpercentile(70, { method: 'lower' }).item()).toBe(1_100_000);
  });

  test('a median does not sort, and holds no copy', () =>
    withTensors(get(), [new Random().reals('float32', [100_000])], async (x) => {
      const names = x
        .median()
        .explain()
        .kernels.map(({ name }) => name);
      expect(names).toContain('tally');
      expect(names.join()).not.toContain('sort');
    }));

  test('one NaN makes the median of its own row NaN', () => {
    const x = fill('float32', [2, 501], (i) => (i === 700 ? NaN : i));
    return withTensors(get(), [x], (t) =>
      expectResult(t.median({ axis: 1 }), plain('float32', [250, NaN])),
    );
  });

  test('ends that are infinite or far apart give no NaN', async () => {
    const cx = get();
    expect([
      ...(await cx.tensor([1, Infinity, Infinity]).quantile([0, 0.25, 0.75]).read()),
    ]).toEqual([1, Infinity, Infinity]);
    expect(await cx.tensor([-3e38, 3e38]).median().item()).toBe(0);
  });

  test('a fraction out of range is an error, as a number or in a tensor', async () => {
    const x = get().tensor([1, 2, 3]);
    for (const q of [1.5, -0.1, NaN, get().tensor([0.5, 2])])
      expect(await codeOf(() => x.quantile(q).read())).toBe('shape');
  });
});

onEachPlanner('distinct values', (get) => {
  test.each([
    ['codes', (random) => random.integers('int32', [9001], -40, 900)],
    [
      'spread integers',
      (random) => fill('int32', [9001], () => random.integer(-50, 50) * 20_000_003),
    ],
    ['fractions', (random) => fill('float32', [9001], () => random.integer(-300, 300) / 8)],
  ])('of %s come with their places and counts', (_, make) => {
    const x = make(new Random());
    const values = oracle.unique(x);
    const inverse = oracle.searchsorted(values, x);
    return withTensors(get(), [x], async (t) => {
      const all = t.uniqueAll();
      await expectResult(all.values, values);
      await expectResult(all.inverseIndices, inverse);
      await expectResult(all.counts, oracle.bincount(inverse));
      await expectResult(
        all.indices,
        fill('int32', values.shape, (i) => x.data.indexOf(values.data[i])),
      );
    });
  });

  test('are found once for all of a record, also after a compaction', async () => {
    const x = get().tensor([4, -1, 4, 2.5, -7, 4]);
    const { values, counts } = x.compact(x.gt(0)).uniqueCounts();
    const { kernels } = await get().profile(async () =>
      expect((await get().read([values, counts])).map((data) => [...data])).toEqual([
        [2.5, 4],
        [1, 3],
      ]),
    );
    expect(kernels.filter(({ name }) => name.includes('distribute'))).toHaveLength(4);
  });
});
