import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, plain } from '../oracle/plain.js';
import { dtypesOn, edgeSizes, forAll, Random } from '../oracle/sampling.js';
import { codeOf, onEachBackend } from '../support/contexts.js';

const ops = ['set', 'add', 'min', 'max'];

onEachBackend('scatter', (get, backend) => {
  const dtypes = dtypesOn(backend, ['float32', 'uint32', 'int8', 'float64']);

  test.each(ops.flatMap((op) => dtypes.map((dtype) => [op, dtype])))(
    '%s of %s loses no update, with few bins or many',
    async (op, dtype) => {
      const random = new Random();
      const draw = (shape) =>
        op === 'add' && dtype.startsWith('float')
          ? random.small(dtype, shape)
          : random.wide(dtype, shape);
      for (const [bins, count] of [
        [1, 40_001],
        [7, 5],
        [300, 40_001],
        [100_003, 20_001],
      ]) {
        await expectCall(get(), 'scatter', [
          draw([bins]),
          random.integers('int32', [count], -bins, bins - 1),
          draw([count]),
          { op },
        ]);
      }
    },
  );

  test.each(ops)('%s of whole rows carries NaN and infinity', (op) =>
    forAll(
      5,
      { rows: fc.constantFrom(1, 50, 5000), count: fc.constantFrom(0, 33, 20_001) },
      ({ rows, count, random }) => {
        const draw = (shape) =>
          random.sprinkle(random.small('float32', shape), 4, [NaN, Infinity, -Infinity]);
        return expectCall(get(), 'scatter', [
          draw([rows, 3]),
          random.integers('int32', [count], 0, rows - 1),
          draw([count, 3]),
          { op },
        ]);
      },
    ),
  );

  test.each([1, 100_000])('small addends are not lost to a large total, among %i bins', (bins) => {
    const args = [fill('float32', [bins], () => 2 ** 24), fill('int32', [500_000], () => 0), 0.1];
    return expectCall(get(), 'scatter', [...args, { op: 'add' }], { ulps: 4 });
  });

  test.each([2, 100_000])('a crowded float bin does not drift, among %i bins', (length) =>
    expectCall(
      get(),
      'bincount',
      [
        fill('int32', [1_000_000], () => 1),
        { weights: fill('float32', [1_000_000], () => 0.1), length },
      ],
      { relative: 1e-5 },
    ),
  );

  test('leaves its base alone unless assigned back', () => {
    const [base, indices] = [plain('float32', [1, 2, 3]), plain('int32', [2, 0, 2])];
    return withTensors(get(), [base, indices], async (x, at) => {
      const updated = x.scatter(at, x.mul(10), { op: 'add' });
      await expectResult(updated, plain('float32', [21, 2, 43]));
      await expectResult(x, base);
      x.assign(updated);
      await expectResult(x, plain('float32', [21, 2, 43]));
    });
  });

  test('in place, one bad index among many changes nothing', () => {
    const base = fill('int32', [100], (i) => i);
    const indices = fill('int32', [100_000], (i) => (i === 99_000 ? 100 : i % 100));
    return withTensors(get(), [base, indices], async (x, at) => {
      x.assign(x.scatter(at, 1, { op: 'add' }));
      expect(await codeOf(() => get().finish())).toBe('index');
      await expectResult(x, base);
    });
  });
});

onEachBackend('expand', (get) => {
  test('undoes a compaction', () =>
    forAll(
      15,
      { size: fc.constantFrom(...edgeSizes), density: fc.constantFrom(0.5, 0, 1) },
      ({ size, density, random }) => {
        const [base, x, mask] = [
          random.wide('float32', [size]),
          random.wide('float32', [size]),
          random.mask([size], density),
        ];
        return withTensors(get(), [base, x, mask], (b, values, m) =>
          expectResult(b.expand(m, values.compact(m)), oracle.where(mask, x, base)),
        );
      },
    ));

  test.each([0, 2, 3, 4])('with 3 places to fill from %i values', (count) =>
    expectCall(get(), 'expand', [
      plain('int32', [1, 2, 3, 4]),
      plain('bool', [1, 0, 1, 1]),
      fill('int32', [count], (i) => -i),
    ]),
  );
});

onEachBackend('counting', (get, backend) => {
  test('bincount counts, with or without weights and a length', () => {
    const arbitraries = {
      size: fc.constantFrom(...edgeSizes),
      bins: fc.constantFrom(1, 256, 70_000),
      weighted: fc.boolean(),
      sized: fc.boolean(),
    };
    return forAll(16, arbitraries, ({ size, bins, weighted, sized, random }) => {
      const options = {
        ...(weighted && { weights: random.small('float32', [size]) }),
        ...(sized && { length: bins }),
      };
      return expectCall(get(), 'bincount', [
        random.integers('int32', [size], 0, bins - 1),
        options,
      ]);
    });
  });

  test('bincount refuses a negative value, and one past its length', async () => {
    await expectCall(get(), 'bincount', [plain('int32', [1, -1])]);
    for (const value of [-1, 4])
      await expectCall(get(), 'bincount', [plain('int32', [1, value]), { length: 4 }]);
  });

  test.each(dtypesOn(backend, ['float32', 'float64']))(
    'histogram puts %s values on and beside an edge where NumPy does',
    (dtype) => {
      const bounds = fc.constantFrom([0, 1], [-3, 7], [0.1, 0.7], [1000, 1001], [-1e-3, 1e6]);
      return forAll(
        15,
        { bins: fc.constantFrom(1, 3, 10, 49, 256), bounds },
        ({ bins, bounds: [low, high], random }) => {
          const nudge = dtype === 'float32' ? 2 ** -23 : 2 ** -52;
          const edge = () => low + random.integer(-1, bins + 1) * ((high - low) / bins);
          const x = random.sprinkle(
            fill(dtype, [20_001], () => edge() * (1 + nudge * random.integer(-1, 1))),
            9,
            [NaN, Infinity, -Infinity],
          );
          return expectCall(get(), 'histogram', [x, { bins, range: [low, high] }]);
        },
      );
    },
  );

  test('histogram takes its range from the data', () =>
    forAll(8, { bins: fc.constantFrom(1, 7, 10, 64) }, async ({ bins, random }) => {
      await expectCall(get(), 'histogram', [random.reals('float32', [5000], -3, 11), { bins }]);
      await expectCall(get(), 'histogram', [random.wide('uint8', [50, 100]), { bins }]);
    }));

  test('histogram counts over a span that overflows its dtype', () => {
    const data = [
      [-3e38, 1, 3e38],
      [1, 2, Infinity],
    ].map((values) => plain('float32', values));
    return withTensors(get(), data, async (wide, endless) => {
      const counts = await get().read([
        wide.histogram({ bins: 2 }),
        wide.histogram2d(wide, { bins: 2 }),
        wide.histogram({ bins: 2, range: [-Number.MAX_VALUE, Number.MAX_VALUE] }),
        endless.histogram({ bins: 2, range: [0, 1e39] }),
      ]);
      expect(counts.map((array) => [...array])).toEqual([
        [1, 2],
        [1, 0, 0, 2],
        [1, 2],
        [2, 0],
      ]);
    });
  });

  test('histogram of integers past 2^24 is exact', () =>
    expectCall(get(), 'histogram', [
      fill('int32', [100], (i) => 2 ** 30 + i),
      { bins: 10, range: [2 ** 30, 2 ** 30 + 100] },
    ]));

  test('histogram2d drops a point that is outside on either axis', () => {
    const random = new Random();
    const coordinate = () =>
      random.sprinkle(random.reals('float32', [50_001], -1, 5), 50, [NaN, 0, 4]);
    return expectCall(get(), 'histogram2d', [
      coordinate(),
      coordinate(),
      {
        bins: [8, 32],
        range: [
          [0, 4],
          [0, 4],
        ],
      },
    ]);
  });

  test.each([
    { bins: 0 },
    { bins: 2.5 },
    { range: [1, 0] },
    { range: [0, Infinity] },
    { bins: [0, 2, 1] },
    { bins: [1] },
  ])('histogram refuses %j', (options) =>
    withTensors(get(), [plain('float32', [1])], async (x) =>
      expect(await codeOf(() => x.histogram(options))).toBe('shape'),
    ),
  );
});
