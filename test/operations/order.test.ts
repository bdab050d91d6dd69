import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, plain } from '../oracle/plain.js';
import { dtypesOn, edgeSizes, forAll, Random } from '../oracle/sampling.js';
import { codeOf, onEachBackend } from '../support/contexts.js';

/** Keys over the whole range, or with many ties, and with the special values of the dtype. */
const keys = (random, dtype, shape) =>
  random.sprinkle(random.chance(0.5) ? random.wide(dtype, shape) : random.small(dtype, shape), 30);

onEachBackend('order', (get, backend) => {
  const size = fc.constantFrom(...edgeSizes);

  const dtypes = backend === 'cpu' ? dtypesOn(backend) : ['float32', 'int32', 'uint32', 'int8'];

  test.each(dtypes)('sort and argsort of %s are stable', (dtype) =>
    forAll(backend === 'cpu' ? 5 : 3, { size }, async ({ size, random }) => {
      const x = keys(random, dtype, [size]);
      for (const name of ['sort', 'argsort'])
        await expectCall(get(), name, [x], { signedZero: true });
    }),
  );

  test('argsort is stable across many tiles', () =>
    expectCall(get(), 'argsort', [new Random().small('float32', [200_003], 500)]));

  test('sorted, reversed and constant input', async () => {
    for (const slope of [1, -1, 0])
      await expectCall(get(), 'argsort', [fill('int32', [40_001], (i) => slope * i)]);
  });

  test.each([
    [[3, 5001], 1],
    [[5001, 3], 0],
    [[2001, 3], 1],
    [[70, 130], -1],
    [[4, 33, 5], 1],
    [[9, 1], 1],
  ])('sorts %j along axis %i', async (shape, axis) => {
    const x = keys(new Random(), 'float32', shape);
    for (const name of ['sort', 'argsort'])
      await expectCall(get(), name, [x, { axis }], { signedZero: true });
  });

  test('NaN of either sign sorts last, in its original order', () => {
    const bits = Uint32Array.of(0xffc00001, 0x7f800000, 0x7fc00002, 0xff800000, 0x7fc00000, 0);
    return expectCall(get(), 'argsort', [
      { dtype: 'float32', shape: [6], data: new Float32Array(bits.buffer) },
    ]);
  });

  test('topk gives the largest first, and the first index on ties', () =>
    forAll(8, { size, k: fc.constantFrom(0, 1, 5, 300) }, async ({ size, k, random }) => {
      const x = keys(random, 'float32', [size]);
      for (const name of ['topk', 'argtopk']) await expectCall(get(), name, [x, Math.min(k, size)]);
    }));

  test.each([
    ['float32', [20_011], 0, 7],
    ['int32', [4096], 0, 9],
    ['float32', [50, 40], 1, 3],
    ['bool', [9, 3], 1, 3],
    ['uint8', [3, 1001], 1, 4],
    ['float32', [700, 2, 3], 0, 2],
  ])('topk finds a few among many %s of %j along axis %i', async (dtype, shape, axis, k) => {
    const random = new Random();
    const rising = fill(dtype, shape, (i) => (dtype === 'bool' ? Number(i > 12) : i));
    for (const x of [random.wide(dtype, shape), keys(random, dtype, shape), rising]) {
      for (const name of ['topk', 'argtopk'])
        await expectCall(get(), name, [x, k, { axis }], { signedZero: true });
    }
  });

  test('topk tells the lowest value from one that it has already taken', () =>
    expectCall(get(), 'argtopk', [plain('float32', [NaN, -Infinity, 5, -Infinity, NaN]), 5]));

  test.each([4, -1, 1.5])('topk refuses k = %d of 3', (k) =>
    withTensors(get(), [plain('float32', [1, 2, 3])], async (x) =>
      expect(await codeOf(() => x.topk(k))).toBe('shape'),
    ),
  );

  test.each(dtypesOn(backend, ['float32', 'int32', 'float64']))(
    'unique of %s has one zero and one NaN',
    (dtype) =>
      forAll(4, { size }, ({ size, random }) =>
        expectCall(get(), 'unique', [keys(random, dtype, [size])]),
      ),
  );

  test.each(dtypesOn(backend, ['float32', 'uint32', 'float64']))(
    'searchsorted places %s on either side of a run',
    (dtype) =>
      forAll(
        10,
        { length: fc.nat(300), side: fc.constantFrom('left', 'right') },
        ({ length, side, random }) => {
          const sorted = oracle.sort(keys(random, dtype, [length]));
          return expectCall(get(), 'searchsorted', [
            sorted,
            oracle.concat([sorted, keys(random, dtype, [99])]),
            { side },
          ]);
        },
      ),
  );

  test('searchsorted compares mixed dtypes by value', async () => {
    await expectCall(get(), 'searchsorted', [
      plain('int32', [-1, 1, 2]),
      plain('float32', [1.5, -0.5, NaN]),
    ]);
    await expectCall(get(), 'searchsorted', [
      plain('uint8', [1, 200]),
      plain('int32', [-1, 256, 200]),
    ]);
  });

  test('sorts a fused operand whose length is not yet known', () => {
    const x = new Random().small('float32', [3001], 100);
    const expected = oracle.sort(oracle.neg(oracle.compact(x, oracle.gt(x, 0))));
    return withTensors(get(), [x], (tensor) =>
      expectResult(tensor.compact(tensor.gt(0)).neg().sort(), expected),
    );
  });
});
