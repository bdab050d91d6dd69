// A number that is written as a float never lets integers wrap or truncate in silence.
import { expect, test } from 'vitest';
import { arrayTypes, limits, range } from '../oracle/plain.js';
import { Random, runs } from '../oracle/sampling.js';
import { onEachBackend, onEachPlanner } from '../support/contexts.js';

const data = {
  i: Int32Array.of(3_000_000, 2),
  k: Int32Array.of(-1, 40),
  j: Int32Array.of(1, 3),
  t: Int32Array.of(1_700_000_070, 1_700_000_061),
  u: Uint32Array.of(2, 10),
  pixels: Uint8Array.of(200, 9),
  x: Float32Array.of(1, 2),
  T: Float32Array.of(10, 20, 30, 40, 50, 60, 70),
};

const formula = (cx, text, more = {}) => {
  const tensors = Object.entries(data).map(([name, values]) => [name, cx.tensor(values)]);
  return cx.formula(text, { ...Object.fromEntries(tensors), ...more });
};

const refusal = { code: 'overflow', message: expect.stringContaining('float32(i)') };

onEachBackend('a whole number written as a float', (get, backend) => {
  test.each([
    'i * 1000.0',
    '[i[i > 0] * 1000.0]',
    'ptp(i[i > 0] * 1000.0)',
    'full_like(i[i > 0] * 1.0, 0.5)',
    'pad(i[i > 0] * 1.0, 1, constant_values=0.5)',
    '1e3 * i',
    '2.0 ** k',
    '2.0 ** k[:1]',
    'u - 5.0',
    '-(u * 1.0)',
    'i * (2000 / 2)',
    'i * (0.5 * 2000)',
    'i * [1000., 2]',
    'i * 1.0 * i',
    '[i, 1.0] * i',
    'clip(i, 0.0, 1e9) * i',
    'where(j > 0, 1e9, 0) * 4',
    'max(i * 1.0) * i',
    'cumsum(t * 1.0)',
    'prod(t + 0.0)',
    '(i * 1.0) @ i',
    'arange(5.0) ** 20',
    '(t - 1.7e9) ** 6',
    'abs(u - 5.0)',
    '(i * 1000.0) % 7',
    '(i * 1000.0) >> 4',
    'i // 0.0',
    'i % 0.0',
    'sum(i[i > 5] * 1000.0)',
    // float32 cannot tell these products apart, and their difference has wrapped.
    't * 1e9 - (t - 3) * 1e9',
    '(t * 1.0) ** 2 - (t - 2.0) ** 2',
    'scatter([0.0, 0.0], [0, 1], x / 4, op="add")',
    'scatter(j * 1.0, [0], 2.5)',
    'scatter(j * 1.0, [0], 2.5, op="max")',
    'scatter(u * 1.0, [0], -1)',
    'expand(j * 0.0, j > 1, x / 4)',
    'scatter(j, [0, 1], i * 1000.0, op="add")',
    '(2.0 ** k) & 1',
  ])('%s is an error that names the cast', (text) =>
    expect(formula(get(), text).read()).rejects.toMatchObject(refusal),
  );

  test.each([
    ['t + 1e6', 'int32', [1_701_000_070, 1_701_000_061]],
    ['3.0 ** (j + 16)', 'int32', [3 ** 17, 3 ** 19]],
    ['(t - 1.7e9) ** 5', 'int32', [70 ** 5, 61 ** 5]],
    ['T[j * 2.0]', 'float32', [30, 70]],
    ['T[1.0:3.0].reshape((2.0, 1)).sum(axis=1.0)', 'float32', [20, 30]],
    ['(j * 2.0) & 3', 'int32', [2, 2]],
    ['[1.0, 2.0]', 'int32', [1, 2]],
    // These wrap and come back, or wrap only where they are not used.
    ['u - 5.0 + 10', 'uint32', [7, 15]],
    ['(u - 5.0) ** 2', 'uint32', [9, 25]],
    ['t * 1e3 - (t - 1) * 1e3', 'int32', [1000, 1000]],
    ['cumsum(flip(u - 5.0))', 'uint32', [5, 2]],
    ['(i * 1001.0) % 256', 'int32', [3_003_000_000 % 256, 2002 % 256]],
    ['where(u > 5, (u - 5.0) // 2, 0)', 'uint32', [0, 2]],
    ['(u - 5.0)[u > 5]', 'uint32', [5]],
    ['int32(u - 2000000001.0)', 'int32', [-1_999_999_999, -1_999_999_991]],
    [
      '(t * 31.0 + j) & 1023',
      'int32',
      [(1_700_000_070 * 31 + 1) % 1024, (1_700_000_061 * 31 + 3) % 1024],
    ],
    ['scatter(u + 7, [0, 1], u - 5.0, op="add")', 'uint32', [6, 22]],
    ['scatter(u * 1.0, [0], -1, op="add")', 'uint32', [1, 10]],
    ['scatter(j * 1.0, [1, 0], x)', 'int32', [2, 1]],
    ['count(u - 10.0, axis=0.0)', 'int32', [1]],
    ['where(u - 10.0, j, 0)', 'int32', [1, 0]],
    // With no float in sight, integers wrap as they always do.
    ['int32(i * 1.0) * 1000', 'int32', [-1_294_967_296, 2000]],
    ['i * 0x3e8', 'int32', [-1_294_967_296, 2000]],
    ['argmin(i * 1.0) * 2147483647 * 2', 'int32', [-2]],
    // Where the result is not the integer itself, it is that of the floats.
    ['float32(i * 1000.0)', 'float32', [3e9, 2000]],
    ['x * 2.0 ** k', 'float32', [0.5, 2 ** 41]],
    ['(u - 5.0) / 2', 'float32', [-1.5, 2.5]],
    ['u - 5.0 > 0', 'bool', [0, 1]],
    ['t * 1000.0 > (t - j + 2) * 1000.0', 'bool', [0, 1]],
    ['t * 1000.0 + j - 1 == t * 1000.0', 'bool', [1, 0]],
    ['i * 1000.0 > 5', 'bool', [1, 1]],
    ['float32(scatter(j * 1.0, [0], 2.5))', 'float32', [2.5, 3]],
    ['scatter(x, [0, 1], u - 5.0, op="add")', 'float32', [-2, 7]],
    ['uint8(pixels * 2.0)', 'uint8', [255, 18]],
    ['scatter(pixels, [1, 0], pixels * 2.0)', 'uint8', [18, 255]],
    ['j * 1e10', 'float32', [1e10, Math.fround(3e10)]],
    ['u * -1.0', 'float32', [-2, -10]],
  ])('%s is %s %j', async (text, dtype, expected) => {
    const result = formula(get(), text);
    expect([result.dtype, Array.from(await result.read())]).toEqual([dtype, expected]);
  });

  test('it is assigned as a float is', async () => {
    const cx = get();
    const [floats, bytes] = [cx.zeros([2]), cx.zeros([2], 'uint8')];
    floats.assign(formula(cx, 'i * 1000.0'));
    bytes.assign(formula(cx, 'pixels * 2.0'));
    expect([await floats.toArray(), await bytes.toArray()]).toEqual([
      [3e9, 2000],
      [255, 18],
    ]);
  });

  test('it counts in the methods and the formulas that take the result', async () => {
    const scaled = formula(get(), 'i * 1.0');
    await expect(scaled.mul(1000).read()).rejects.toMatchObject(refusal);
    await expect(formula(get(), 's * 1000', { s: scaled }).read()).rejects.toMatchObject(refusal);
  });

  test('a long chain is still checked, and compiles no more kernels than a shorter one', async () => {
    const cx = get();
    const link = (x) => cx.formula('(x * 3.0 + 1) % 1009', { x });
    const chain = (length) => range(length).reduce(link, cx.tensor(Int32Array.of(5)));
    const kinds = (x) => new Set(x.explain().kernels.map(({ source }) => source)).size;
    expect(kinds(chain(96))).toBeLessThanOrEqual(kinds(chain(48)));
    expect(await chain(48).item()).toBe(range(48).reduce((x) => (x * 3 + 1) % 1009, 5));
    await expect(
      chain(48)
        .add(1)
        .mul(2 ** 30)
        .read(),
    ).rejects.toMatchObject(refusal);
  });

  test('arithmetic that cannot leave the range is not checked', () => {
    const sourceOf = (text) =>
      formula(get(), text)
        .explain()
        .kernels.map(({ source }) => source);
    expect(sourceOf('(pixels - 128.0) * 2.0')).toEqual(sourceOf('(pixels - 128) * 2'));
    expect(sourceOf('(i - 128.0) * 2.0')).not.toEqual(sourceOf('(i - 128) * 2'));
  });

  if (backend === 'cpu') {
    test.each([
      ['float64(x) * (t * 1001.0)', [1_700_000_070 * 1001, 2 * 1_700_000_061 * 1001]],
      ['float64(2.0 ** k)', [0.5, 2 ** 40]],
      ['where(j > 1, float64(x) * 3.0 ** (j - 2), 0)', [0, 6]],
      ['t * 1000.0 + j - 1 == float64(t) * 1000', [true, false]],
      ['float64((u - 5.0)[u > 5])', [5]],
    ])('beside float64 it is one: %s is %j', async (text, expected) => {
      expect(await formula(get(), text).toArray()).toEqual(expected);
    });
  }

  test('a random formula is exact, or an error where some value did not fit', async () => {
    const cx = get();
    const random = new Random();
    const outcomes = { exact: 0, refused: 0 };
    for (let round = 0; round < runs(backend === 'cpu' ? 80 : 8); round++) {
      const dtype = random.pick(['int32', 'uint32']);
      const [a, b] = [cx.zeros([1], dtype), cx.zeros([1], dtype)];
      const { text, valueAt } = randomFormula(random, 3);
      const result = cx.formula(text, { a, b });
      expect(result.dtype, text).toBe(dtype);
      for (const most of [3, 40, 70_000, 2 ** 31 - 1].flatMap((size) => [size, size])) {
        const values = range(2).map(() => random.integer(dtype === 'int32' ? -most : 0, most));
        [a, b].forEach((tensor, i) => tensor.write(arrayTypes[dtype].of(values[i])));
        const steps = [];
        const expected = valueAt(values, steps);
        const given = await result.item().catch((error) => error);
        const label = `${text} of ${dtype} ${values}`;
        if (given instanceof Error) {
          const [low, high] = limits[dtype];
          const fits = (step) => Number.isInteger(step) && step >= low && step <= high;
          expect([given.code, steps.every(fits)], label).toEqual(['overflow', false]);
          outcomes.refused++;
        } else if (!steps.some((step) => Math.abs(step) > 2 ** 53)) {
          expect(given + 0, label).toBe(expected + 0);
          outcomes.exact++;
        }
      }
    }
    expect(Math.min(outcomes.exact, outcomes.refused)).toBeGreaterThan(5);
  });
});

onEachPlanner('a whole number written as a float, on the rows that a mask keeps', (get) => {
  test('raises nothing for the rows that it drops', async () => {
    const u = get().arange(1000).astype('uint32');
    const total = await get().formula('sum(u[u > 996] - 990.0)', { u }).item();
    expect(total).toBe(7 + 8 + 9);
  });
});

const floorDivide = (x, y) => Math.floor(x / y);
const operations: [string, (x: number, y: number) => number][] = [
  ['(X + Y)', (x, y) => x + y],
  ['(X - Y)', (x, y) => x - y],
  ['(Y - X)', (x, y) => y - x],
  ['(X * Y)', (x, y) => x * y],
  ['(X // Y)', floorDivide],
  ['(X % Y)', (x, y) => x - y * floorDivide(x, y)],
  ['(X ** 2)', (x) => x * x],
  // It is a fraction however small, so it must not underflow to a whole 0.
  ['(2 ** X)', (x) => Math.max(2 ** x, Number.MIN_VALUE)],
  ['abs(X)', (x) => Math.abs(x)],
  ['maximum(X, Y)', (x, y) => Math.max(x, y)],
];

/** Text in which every operation has a float operand, and what Python would make of it. */
function randomFormula(random, depth) {
  const integer = () => {
    const number = random.pick([0, 1, 7, 256, 100_000]);
    return random.pick([
      { text: 'a', valueAt: ([a]) => a },
      { text: 'b', valueAt: ([, b]) => b },
      { text: `${number}`, valueAt: () => number },
    ]);
  };
  const [pattern, apply] = depth === 0 ? operations[random.integer(0, 3)] : random.pick(operations);
  const literal = random.pick([1, 5, 1000]);
  const x =
    depth === 0
      ? { text: `${literal}.0`, valueAt: () => literal }
      : randomFormula(random, depth - 1);
  const y =
    depth === 0
      ? { text: 'a', valueAt: ([a]) => a }
      : random.chance(0.3)
        ? randomFormula(random, 0)
        : integer();
  return {
    text: pattern.replace('X', x.text).replace('Y', y.text),
    valueAt(values, steps) {
      steps.push(apply(x.valueAt(values, steps), y.valueAt(values, steps)));
      return steps.at(-1);
    },
  };
}
