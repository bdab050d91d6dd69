import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, plain } from '../oracle/plain.js';
import { dtypesOn, forAll, Random } from '../oracle/sampling.js';
import { codeOf, onEachBackend } from '../support/contexts.js';

/** Gives plain arrays the methods of an expression, so that one callback describes both sides. */
const fluent = (value) =>
  new Proxy(value, {
    get: (target, key) =>
      key in target || !(key in oracle)
        ? target[key]
        : (...args) => fluent(oracle[key](target, ...args)),
  });

/** `pairsOn(x)` lists [view of x, value]. Every value is read before any is written. */
function expectAssign(cx, x, pairsOn) {
  const data = x.data.slice();
  const places = pairsOn(fluent(fill('int32', x.shape, (i) => i)));
  pairsOn(fluent(x)).forEach(([view, value], pair) => {
    const written = oracle.broadcastTo(oracle.astype(value, x.dtype), view.shape).data;
    places[pair][0].data.forEach((place, i) => (data[place] = written[i]));
  });
  return withTensors(cx, [x], (tensor) => {
    const pairs = pairsOn(tensor);
    if (pairs.length === 1) pairs[0][0].assign(pairs[0][1]);
    else cx.assign(pairs);
    return expectResult(tensor, { ...x, data });
  });
}

const all = [null, null];

const overlaps = {
  'its transpose': (x) => [[x, x.transpose()]],
  'itself plus its transpose': (x) => [[x, x.add(x.transpose())]],
  'through a transposed target': (x) => [[x.transpose(), x.add(1)]],
  'its reversal': (x) => [[x, x.flip()]],
  'rows shifted down': (x) => [[x.slice([1]), x.slice([0, -1])]],
  'rows shifted up': (x) => [[x.slice([0, -1]), x.slice([1])]],
  'columns shifted right': (x) => [[x.slice(all, [1]), x.slice(all, [0, -1])]],
  'a stencil': (x) => [[x.slice([1, -1]), x.slice([2]).add(x.slice([0, -2]))]],
  'odd columns from even ones': (x) => [[x.slice(all, [1, null, 2]), x.slice(all, [0, -1, 2])]],
  'a column from a row': (x) => [[x.slice(all, 2), x.slice(1)]],
  'minus its own first row': (x) => [[x, x.sub(x.slice(0))]],
  'minus its own first element': (x) => [[x, x.sub(x.slice(0, 0))]],
  'minus its row sums': (x) => [[x, x.sub(x.sum({ axis: 1, keepdims: true }))]],
  'a column from its row sums': (x) => [[x.slice(all, 0), x.sum({ axis: 1 })]],
  'a column from its column sums': (x) => [[x.slice(all, 0), x.sum({ axis: 0 })]],
  'its square': (x) => [[x, x.matmul(x)]],
  'itself plus a product with it': (x) => [[x, x.add(x.matmul(x.slice([0, 1]).transpose()))]],
  'its running sum': (x) => [[x, x.cumsum({ axis: 0 })]],
  'the running sum of its reversal': (x) => [[x.reshape([-1]), x.flip().cumsum()]],
  'its exclusive running sum': (x) => [[x.reshape([-1]), x.cumsum({ exclusive: true })]],
  'itself sorted': (x) => [[x, x.sort({ axis: 0 })]],
  'a lookup in itself': (x) => [[x, x.reshape([-1]).lookup(x)]],
  'itself compacted': (x) => [
    [x.slice(0), x.slice(0).compact(x.slice(0).gt(1), { size: x.shape[1] })],
  ],
  'its own rows scattered': (x) => [
    [
      x,
      x.scatter(x.slice(0, [0, 3]).astype('int32'), x.slice([1, 4]), { op: 'add', mode: 'wrap' }),
    ],
  ],
  'two rows swapped': (x) => [
    [x.slice(0), x.slice(1)],
    [x.slice(1), x.slice(0)],
  ],
  'three columns rotated': (x) =>
    [0, 1, 2].map((i) => [x.slice(all, i), x.slice(all, (i + 1) % 3)]),
  'a row, and an element from the old sum': (x) => [
    [x.slice(0), x.slice(0).mul(2)],
    [x.slice(1, 0), x.slice([0, 2]).sum()],
  ],
  'a number in a block': (x) => [[x.slice([1, 3], [1, null, 3]), 9]],
};

/** Ways to turn one square matrix into another, and the views among them. */
const squareViews = [
  (a) => a,
  (a) => a,
  (a) => a.transpose(),
  (a) => a.flip({ axis: 0 }),
  (a) => a.flip(),
];
const squareValues = [
  (a) => a,
  (a, b) => a.add(b),
  (a, b) => a.sub(b.slice(1)),
  (a, b) => a.matmul(b),
  (a, b, c) => a.add(b.matmul(c)),
  (a, b) => a.add(b.cumsum({ axis: 1 })),
  (a) => a.cummax({ axis: 0 }),
  (a, b) => a.sub(b.max({ axis: 0 })),
  (a) => a.argmin({ axis: 1, keepdims: true }),
  (a) => a.sum({ axis: 0 }),
  (a) => a.argsort(),
  (a, b) => a.take(b.slice(0).astype('int32').mod(5), { axis: 0 }),
  (a, b, c) => a.scatter(b.slice(0).astype('int32').mod(5), c, { op: 'add' }),
  (a, b, c) => a.scatter(b.slice(0, [0, 1]).astype('int32'), c.slice(1), { mode: 'wrap' }),
];

onEachBackend('assign', (get, backend) => {
  test.each(Object.keys(overlaps))('reads the old values: %s', async (name) => {
    const random = new Random();
    for (const side of [5, 261])
      await expectAssign(get(), random.small('float32', [side, side]), overlaps[name]);
  });

  test.each([
    'its transpose',
    'columns shifted right',
    'odd columns from even ones',
    'three columns rotated',
    'a number in a block',
  ])('leaves neighbouring bytes alone: %s', (name) =>
    expectAssign(get(), new Random().wide('uint8', [261, 261]), overlaps[name]),
  );

  test('copies between any two strided runs of one tensor', () => {
    const run = fc.record({
      start: fc.nat(9),
      step: fc.constantFrom(1, 1, 2, 3),
      reversed: fc.boolean(),
    });
    const count = fc.constantFrom(1, 3, 4, 5, 33, 40_001);
    const dtype = fc.constantFrom(...dtypesOn(backend, ['float32', 'uint8', 'int16', 'float64']));
    return forAll(
      backend === 'cpu' ? 40 : 12,
      { to: run, from: run, count, dtype },
      ({ to, from, count, dtype, random }) => {
        const view = (x, { start, step, reversed }) =>
          x.slice([start, start + count * step, step]).slice([null, null, reversed ? -1 : 1]);
        return expectAssign(get(), random.small(dtype, [count * 3 + 10], 100), (x) => [
          [view(x, to), view(x, from).add(1)],
        ]);
      },
    );
  });

  test('several random assigns at once all read the old values, and the last write wins', () => {
    const view = fc.record({ half: fc.nat(1), turn: fc.nat(squareViews.length - 1) });
    const pair = fc.record({
      to: view,
      from: fc.tuple(view, view, view),
      value: fc.nat(squareValues.length - 1),
      row: fc.boolean(),
    });
    const arbitraries = {
      pairs: fc.array(pair, { minLength: 1, maxLength: 3 }),
      side: fc.constantFrom(5, 8, 37, 64),
      dtype: fc.constantFrom('float32', 'int32', 'int16'),
    };
    return forAll(backend === 'cpu' ? 60 : 8, arbitraries, ({ pairs, side, dtype, random }) =>
      expectAssign(get(), random.small(dtype, [2, side, side]), (x) => {
        const square = ({ half, turn }) => squareViews[turn](x.slice(half));
        return pairs.map(({ to, from, value, row }) => {
          const [target, result] = [square(to), squareValues[value](...from.map(square))];
          return [row && result.shape.length === 1 ? target.slice(2) : target, result];
        });
      }),
    );
  });

  test('a scatter in place sees the old indices and values of tensors assigned with it', async () => {
    const random = new Random();
    for (const count of [1, 3, 5000]) {
      const operands = [[100_000], [count], [count]].map((shape) => random.small('int32', shape));
      await withTensors(get(), operands, (x, indices, values) => {
        get().assign([
          [indices, indices.add(1)],
          [x, x.scatter(indices, values, { op: 'add', mode: 'wrap' })],
          [values, x.slice([0, count])],
        ]);
        return Promise.all([
          expectResult(x, oracle.scatter(...operands, { op: 'add', mode: 'wrap' })),
          expectResult(values, oracle.slice(operands[0], [0, count])),
        ]);
      });
    }
  });

  test('turns RGB into BGR in place', () =>
    expectAssign(get(), new Random().wide('uint8', [101, 203, 3]), (x) => [
      [x, x.flip({ axis: -1 })],
    ]));

  test('several tensors all see the old values, on every replay', () =>
    withTensors(get(), [plain('int32', [0, 2]), plain('int32', [1, 1])], async (a, b) => {
      const step = [
        [a, b],
        [b, a.add(b)],
      ];
      for (let i = 0; i < 10; i++) get().assign(step);
      await expectResult(a, plain('int32', [55, 123]));
    }));

  test('a read sees what was issued before it and nothing after', () =>
    withTensors(get(), [fill('float32', [100_000], () => 1)], async (x) => {
      const sum = x.sum();
      const first = sum.item();
      x.assign(x.mul(2));
      const second = sum.item();
      x.write(new Float32Array(100_000).fill(5));
      expect(await Promise.all([first, second, sum.item()])).toEqual([100_000, 200_000, 500_000]);
    }));

  test('one failing value leaves every target as it was', () =>
    withTensors(get(), [plain('int32', [1, 2]), plain('int32', [0, 7])], async (a, b) => {
      get().assign([
        [a, a.add(1)],
        [b, a.take(b)],
      ]);
      expect(await codeOf(() => get().finish())).toBe('index');
      await expectResult(a, plain('int32', [1, 2]));
      await expectResult(b, plain('int32', [0, 7]));
    }));

  test('refuses a value that does not broadcast, and a target that repeats elements', () => {
    const before = plain('float32', [1, 2, 3]);
    return withTensors(get(), [before], async (x) => {
      expect(await codeOf(() => x.assign(x.slice([1])))).toBe('shape');
      expect(await codeOf(() => x.assign(x.broadcastTo([2, 3])))).toBe('shape');
      expect(await codeOf(() => get().assign([[x.broadcastTo([2, 3]), 0]]))).toBe('shape');
      expect(
        await codeOf(() =>
          get().assign([
            [x, 0],
            [x.slice([1]), x],
          ]),
        ),
      ).toBe('shape');
      await expectResult(x, before);
    });
  });
});

onEachBackend('a whole tensor that is assigned from its own neighbours', (get, backend) => {
  test('takes the new buffer, with no copy and no leak', async () => {
    const [x, y] = [get().tensor([1, 2, 3]), get().tensor([10, 20, 30])];
    const view = x.slice('1:');
    const pairs = [
      [x, y.flip()],
      [y, x.roll(1)],
    ];
    const step = () => get().assign(pairs);
    expect((await get().profile(step)).kernels).toHaveLength(1);
    const { peakBytes } = get().stats();
    for (let i = 0; i < 8; i++) step();
    expect((await get().read([view, y])).map((data) => [...data])).toEqual([
      [20, 10],
      [3, 1, 2],
    ]);
    expect(get().stats().peakBytes).toBe(peakBytes);
  });

  if (backend === 'cpu') return;
  test('keeps a buffer that the application holds', async () => {
    const x = get().tensor([1, 2, 3]);
    const buffer = await x.gpuBuffer();
    expect(x.explain(x.roll(1)).kernels.map(({ name }) => name)).toEqual(['map', 'copy']);
    x.assign(x.roll(1));
    expect(await x.gpuBuffer()).toBe(buffer);
    expect([...(await get().wrap(buffer, [3]).read())]).toEqual([3, 1, 2]);
  });
});
