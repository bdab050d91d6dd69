// Integers beside floats, where float32 would blur the answer. JavaScript's numbers hold both.
import { expect, test } from 'vitest';
import { arrayTypes, limits } from '../oracle/plain.js';
import { onEachBackend } from '../support/contexts.js';

const comparisons = {
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
};

const edges = [-(2 ** 31), -(2 ** 24), 0, 255, 2 ** 24, 2 ** 31, 2 ** 32];
const near = (offsets) => edges.flatMap((edge) => offsets.map((offset) => edge + offset));
const numbers = [-Infinity, ...near([-1, -0.5, 0, 1e-6, 1 - 1e-6, 1]), 1e30, Infinity, NaN];
const integersOf = (dtype) =>
  near([-1, 0, 1]).filter((n) => n >= limits[dtype][0] && n <= limits[dtype][1]);

const before = (a, b) => a < b || (Number.isNaN(b) && !Number.isNaN(a));
const placesIn = (sorted, values, side) =>
  values.map(
    (value) =>
      sorted.filter((each) => (side === 'left' ? before(each, value) : !before(value, each)))
        .length,
  );

onEachBackend('integers beside floats', (get) => {
  const pairs = [
    ['int32', 'a list'],
    ['uint32', 'a list'],
    ['uint8', 'a list'],
    ['int32', 'float32'],
    ['uint32', 'float32'],
  ];
  function operands(dtype, kind) {
    const integers = integersOf(dtype);
    const floats = kind === 'float32' ? numbers.map(Math.fround) : numbers;
    const bindings = {
      k: get().tensor(arrayTypes[dtype].from(integers)),
      f: kind === 'float32' ? get().tensor(floats) : floats,
    };
    return { integers, floats, evaluate: (text) => get().formula(text, bindings).toArray() };
  }

  test.each(pairs)('%s compares exactly with %s, on either side', async (dtype, kind) => {
    const { integers, floats, evaluate } = operands(dtype, kind);
    const table = (compare) => integers.map((k) => floats.map((f) => compare(k, f)));
    const calls = Object.keys(comparisons).map((name) => `${name}(k[:, None], f)`);
    expect(await evaluate(`[${calls}, f < k[:, None]]`)).toEqual([
      ...Object.values(comparisons).map(table),
      table((k, f) => f < k),
    ]);
    const close = await evaluate('isclose(k[:, None], f, rtol=0, atol=0.25)');
    expect(close).toEqual(table((k, f) => Math.abs(k - f) <= 0.25));
  });

  test.each(pairs.slice(2))(
    'searchsorted places %s among %s, and the reverse',
    async (dtype, kind) => {
      const { integers, floats, evaluate } = operands(dtype, kind);
      expect(await evaluate("searchsorted(k, f, side='right')")).toEqual(
        placesIn(integers, floats, 'right'),
      );
      expect(await evaluate('searchsorted(f, k)')).toEqual(placesIn(floats, integers, 'left'));
    },
  );

  test.each([
    ['k == [0.5, 16777217]', [false, false]],
    ['k - k == [1e-60, 0]', [false, true]],
    ['k < where([true, false], 16777216.5, 0.5)', [true, false]],
    ['where(k > 0, 3e9, 0) == 3000000001', [false, false]],
    ['searchsorted(k, 16777216.5)', 2],
    // A float that was computed from integers has rounded them, so they are rounded alike.
    ['k + 1 <= mean(k + 1)', [true, true]],
    ['k + 1 == max(where([true, false], k + 1, -inf))', [true, true]],
    ['searchsorted([0.5, 16777216.5, 16777217], k + 1)', [2, 2]],
  ])('%s is %j where k is 2^24', async (text, expected) => {
    const k = get().tensor(Int32Array.of(2 ** 24, 2 ** 24));
    expect(await get().formula(text, { k }).toArray()).toEqual(expected);
  });

  test.each(['uint8', 'int8', 'uint32', 'int32'])(
    'a scatter-add onto %s wraps whole numbers, and casts the others',
    async (dtype) => {
      const cx = get();
      const addends = [-1, 300, -70_000, 2 ** 31, 2 ** 33 + 1024, -1.5, 300.5, -Infinity, NaN];
      const [low, high] = limits[dtype];
      const cast = (n) =>
        Number.isInteger(n) ? n : Math.min(Math.max(Math.trunc(n), low), high) || 0;
      const expected = arrayTypes[dtype].from(addends, (n) => 9 + cast(n));
      const base = cx.tensor(arrayTypes[dtype].from(addends, () => 9));
      const places = cx.arange(addends.length);
      for (const values of [addends, cx.tensor(addends)])
        expect(await base.scatter(places, values, { op: 'add' }).read()).toEqual(expected);
      expect((await base.scatter([0], -1, { op: 'add' }).read())[0]).toBe(8);
      expect((await base.scatter([0], -1).read())[0]).toBe(Math.max(-1, low));
    },
  );
});
