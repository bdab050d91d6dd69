import fc from 'fast-check';
import { test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { fill, isFloat } from '../oracle/plain.js';
import { edgeSizes, forAll, Random, sweepOf, wideDTypesOn } from '../oracle/sampling.js';
import { onEachSetup } from '../support/contexts.js';

const addends = (random, dtype, shape) =>
  isFloat(dtype) ? random.small(dtype, shape) : random.wide(dtype, shape);

onEachSetup('scan', (get, backend) => {
  const size = fc.oneof(fc.constantFrom(...edgeSizes), fc.nat(70_000));

  test.each(wideDTypesOn(backend))(
    'cumsum of %s is right at every boundary size',
    async (dtype) => {
      const random = new Random();
      for (const length of sweepOf(dtype)) {
        await expectCall(get(), 'cumsum', [addends(random, dtype, [length])]);
      }
    },
  );

  test('an exclusive cumsum starts at zero', () =>
    forAll(12, { size }, ({ size, random }) =>
      expectCall(get(), 'cumsum', [random.wide('int32', [size]), { exclusive: true }]),
    ));

  test('NaN and infinity reach all later sums and no earlier one', () =>
    forAll(12, { size, exclusive: fc.boolean() }, ({ size, exclusive, random }) => {
      const x = random.sprinkle(random.small('float32', [size]), 2, [NaN, Infinity, -Infinity]);
      return expectCall(get(), 'cumsum', [x, { exclusive }]);
    }));

  test('a huge element does not disturb the sums before it', () =>
    forAll(6, { size, exclusive: fc.boolean() }, ({ size, exclusive, random }) => {
      const x = random.sprinkle(random.small('float32', [size]), 1, [2 ** 100]);
      return expectCall(get(), 'cumsum', [x, { exclusive }]);
    }));

  test('the error of a float cumsum does not grow with its length', () =>
    expectCall(get(), 'cumsum', [fill('float32', [300_001], () => 0.1)], { relative: 1e-5 }));

  test('a running minimum carries across tiles, and keeps a NaN', () =>
    forAll(8, { size, nans: fc.nat(1) }, ({ size, nans, random }) => {
      const x = fill('float32', [size], (i) => random.integer(0, 20_000) - i);
      return expectCall(get(), 'cummin', [random.sprinkle(x, nans, [NaN])]);
    }));

  test.each([
    [[3, 33_001], 1],
    [[4099, 3], 1],
    [[4099, 3], 0],
    [[5, 257, 9], 1],
    [[0, 4], 0],
  ])('cumsum of %j along axis %i keeps its lanes apart', (shape, axis) =>
    expectCall(get(), 'cumsum', [new Random().wide('int32', shape), { axis }]),
  );
});
