import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, isFloat, plain } from '../oracle/plain.js';
import { forAll, Random, sweepOf, wideDTypesOn } from '../oracle/sampling.js';
import { codeOf, onEachSetup } from '../support/contexts.js';

const expectInPlaceLookup = (cx, table, x) =>
  withTensors(cx, [table, x], (tableTensor, tensor) => {
    tensor.assign(tableTensor.lookup(tensor).mul(5).sub(3));
    return expectResult(tensor, oracle.sub(oracle.mul(oracle.lookup(table, x), 5), 3));
  });

const positions = (random, dtype, shape) =>
  random.sprinkle(
    isFloat(dtype) ? random.reals(dtype, shape, -1000, 1000) : random.wide(dtype, shape),
    8,
  );

onEachSetup('lookup', (get, backend) => {
  const dtypes = wideDTypesOn(backend);

  test.each(dtypes)('updates %s in place at every boundary size', async (dtype) => {
    const random = new Random();
    const table = random.small(dtype, [100], 1000);
    for (const size of sweepOf(dtype)) {
      await expectInPlaceLookup(get(), table, positions(random, dtype, [size]));
    }
  });

  test('works for any rank and any table length', () => {
    const shape = fc.array(fc.nat(7), { maxLength: 5 });
    const length = fc.oneof(fc.integer({ min: 1, max: 300 }), fc.constantFrom(1, 256, 65_537));
    return forAll(
      15,
      { shape, length, dtype: fc.constantFrom(...dtypes) },
      ({ shape, length, dtype, random }) =>
        expectInPlaceLookup(
          get(),
          random.small(dtype, [length], 1000),
          positions(random, dtype, shape),
        ),
    );
  });

  test.each(dtypes)(
    'takes the exact remainder of %s positions over their whole range',
    async (dtype) => {
      const random = new Random();
      const edges = [
        2 ** 31 - 128,
        2 ** 31,
        -(2 ** 31),
        2 ** 24 + 1,
        2 ** 32 - 1,
        -0.5,
        -1,
        NaN,
        Infinity,
      ];
      const magnitudes = fill(dtype, [2000], () => random.pick([-1, 1]) * 2 ** random.real(0, 33));
      const x = random.sprinkle(magnitudes, 100, edges);
      for (const length of [1, 2, 3, 7, 100, 128, 641, 65_535, 100_003]) {
        await expectCall(get(), 'lookup', [fill(dtype, [length], (i) => i), x]);
      }
    },
  );

  test('wraps one position among many that are in range, wherever it lies', async () => {
    const table = fill('float32', [100], (i) => i);
    for (const stray of [100, -1, 2 ** 31 - 1, -(2 ** 31)]) {
      // 37 is odd, so the stray visits every lane of every vector in a round.
      const x = fill('int32', [37 * 32 + 3], (i) => (i % 37 === 0 ? stray : i % 100));
      await expectCall(get(), 'lookup', [table, x]);
    }
  });

  test('refuses an empty table and changes nothing', () => {
    const x = plain('float32', [1, 2, 3]);
    return withTensors(get(), [plain('float32', []), x], async (table, tensor) => {
      expect(await codeOf(() => tensor.assign(table.lookup(tensor)))).toBe('shape');
      await expectResult(tensor, x);
    });
  });
});
