import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill } from '../oracle/plain.js';
import { edgeSizes, forAll, Random, sweepOf, wideDTypesOn } from '../oracle/sampling.js';
import { codeOf, onEachSetup } from '../support/contexts.js';

onEachSetup('compaction', (get, backend) => {
  const size = fc.oneof(fc.constantFrom(...edgeSizes), fc.nat(70_000));
  const density = fc.constantFrom(0.5, 0, 1, 0.001, 0.999);

  test.each(wideDTypesOn(backend))(
    'keeps the order and the bits of %s at every boundary size',
    async (dtype) => {
      const random = new Random();
      for (const length of sweepOf(dtype)) {
        const x = random.sprinkle(random.wide(dtype, [length]), 40);
        await expectCall(get(), 'compact', [x, random.mask([length], 0.5)], { signedZero: true });
      }
    },
  );

  test('keeps none, few, most or all', () =>
    forAll(12, { size, density }, ({ size, density, random }) =>
      expectCall(get(), 'compact', [fill('int32', [size], (i) => i), random.mask([size], density)]),
    ));

  test('evaluates a fused predicate, and the computed tensor has the exact length', () =>
    forAll(10, { size }, ({ size, random }) => {
      const x = random.sprinkle(random.small('float32', [size]), 6, [NaN, -0, -Infinity, Infinity]);
      const expected = oracle.compact(x, oracle.le(x, 0));
      return withTensors(get(), [x], async (tensor) => {
        const kept = tensor.compact(tensor.le(0));
        expect(kept.shape).toEqual([null]);
        const computed = await kept.compute();
        expect(computed.shape).toEqual(expected.shape);
        await expectResult(computed, expected, { signedZero: true });
        computed.dispose();
      });
    }));

  test('keeps whole rows', () =>
    forAll(
      10,
      { rows: fc.nat(5000), width: fc.constantFrom(3, 4, 33), density },
      ({ rows, width, density, random }) =>
        expectCall(get(), 'compact', [
          fill('int32', [rows, width], (i) => i),
          random.mask([rows], density),
        ]),
    ));

  test('packs bytes that neighbouring tiles share a word for', () =>
    forAll(6, { size }, ({ size, random }) =>
      expectCall(get(), 'compact', [random.wide('uint8', [size]), random.mask([size], 0.5)]),
    ));

  test('a fixed size cuts the result or fills it with zeros', () =>
    forAll(8, { size, capacity: size }, ({ size, capacity, random }) =>
      expectCall(get(), 'compact', [
        random.wide('int32', [size]),
        random.mask([size], 0.5),
        { size: capacity },
      ]),
    ));

  test('refuses a mask of another length', () => {
    const random = new Random();
    return withTensors(
      get(),
      [random.small('int32', [5]), random.mask([4], 0.5)],
      async (x, mask) => {
        expect(await codeOf(() => x.compact(mask))).toBe('shape');
      },
    );
  });
});
