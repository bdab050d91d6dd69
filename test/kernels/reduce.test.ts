import fc from 'fast-check';
import { test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { expectData, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, plain, range } from '../oracle/plain.js';
import {
  edgeSizes,
  forAll,
  Random,
  specialValues,
  sweepOf,
  wideDTypesOn,
} from '../oracle/sampling.js';
import { onEachSetup } from '../support/contexts.js';

const extremes = ['min', 'argmin', 'max', 'argmax'];

const expectTogether = (cx, names, x, options = {}) =>
  withTensors(cx, [x], async (tensor) => {
    const results = await cx.read(names.map((name) => tensor[name](options)));
    names.forEach((name, i) =>
      expectData(results[i], oracle[name](x, options), {}, `${name} of [${x.shape}]`),
    );
  });

onEachSetup('reductions', (get, backend) => {
  const dtypes = wideDTypesOn(backend);
  const size = fc.oneof(
    fc.constantFrom(...edgeSizes.slice(1)),
    fc.integer({ min: 1, max: 70_000 }),
  );

  test.each(dtypes)('finds the extremes of %s at every boundary size', async (dtype) => {
    const random = new Random();
    for (const length of sweepOf(dtype).slice(1))
      await expectTogether(get(), extremes, random.wide(dtype, [length]));
  });

  test.each(dtypes)('sums %s at every boundary size', async (dtype) => {
    const random = new Random();
    for (const length of sweepOf(dtype))
      await expectCall(get(), 'sum', [random.small(dtype, [length], 40)]);
  });

  test('the first index wins a tie, among zeros of both signs, infinities or NaN', () => {
    const tied = fc.constantFrom(
      [0, -0],
      [-Infinity],
      [Infinity],
      [NaN, -Infinity],
      [NaN, Infinity],
      [9],
    );
    return forAll(20, { size, tied, count: fc.nat(6) }, ({ size, tied, count, random }) => {
      const x = random.sprinkle(random.integers('float32', [size], 1, 4), count, tied);
      return expectTogether(get(), extremes, x);
    });
  });

  test.each(dtypes)(
    'a constant %s array has its extremes at 0, even at the limits of the dtype',
    async (dtype) => {
      const values = specialValues[dtype]?.slice(0, 5) ?? [0, -1, 2 ** 31 - 1, 2 ** 31];
      for (const value of values)
        await expectTogether(
          get(),
          extremes,
          fill(dtype, [33_001], () => value),
        );
    },
  );

  test('argmin tells apart values that differ in the last bit, subnormals too', () => {
    const base = fc.constantFrom(0, 0x3f800000, 0x7f7ff000, 0x80000000, 0xbf800000);
    return forAll(12, { size, base }, ({ size, base, random }) => {
      const bits = random.sprinkle(
        fill('uint32', [size], () => base + 2),
        3,
        [base + 1, base + 3],
      );
      const x = { dtype: 'float32', shape: [size], data: new Float32Array(bits.data.buffer) };
      return expectCall(get(), 'argmin', [x]);
    });
  });

  test('a NaN of either sign and any payload is found', async () => {
    for (const nan of [0x7fc00000, 0xffc00000, 0x7f800001, 0xffffffff]) {
      const x = new Random().small('float32', [40_000]);
      new Uint32Array(x.data.buffer).fill(nan, 33_333, 33_334).fill(0x7fc00001, 39_000, 39_001);
      await expectTogether(get(), extremes, x);
    }
  });

  test('a sum carries NaN and infinity', () =>
    forAll(10, { size }, ({ size, random }) =>
      expectCall(get(), 'sum', [
        random.sprinkle(random.small('float32', [size]), 2, [NaN, Infinity, -Infinity]),
      ]),
    ));

  test.each([
    [[3, 33_001], 1],
    [[4099, 3], 1],
    [[130, 257], 1],
    [[33_001, 3], 0],
    [[257, 130], 0],
    [[5, 257, 9], 1],
  ])('reduces %j along axis %i', (shape, axis) => {
    const random = new Random();
    const x = random.sprinkle(random.small('float32', shape, 100), 1, [NaN]);
    return expectTogether(get(), ['sum', 'argmin'], x, { axis });
  });

  test('the extremes of nothing are a shape error', async () => {
    for (const name of extremes) await expectCall(get(), name, [plain('float32', [])]);
  });

  test('an integer sum is exact when its partial sums do not fit', () => {
    const values = range(40_001).map((i) =>
      i < 20_000 ? 2 ** 31 - 1 : i < 40_000 ? 1 - 2 ** 31 : 16_777_217,
    );
    return expectCall(get(), 'sum', [plain('int32', values)]);
  });
});
