import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { plain } from '../oracle/plain.js';
import { dtypesOn, forAll, Random } from '../oracle/sampling.js';
import { codeOf, onEachBackend, onEachSetup } from '../support/contexts.js';

onEachBackend('distances', (get, backend) => {
  const sizes = {
    n: fc.constantFrom(1, 5, 64, 301),
    m: fc.constantFrom(1, 3, 8, 33, 130),
    d: fc.constantFrom(1, 2, 3, 32, 37),
  };

  test.each(dtypesOn(backend, ['float32', 'float64', 'uint8']))(
    'of %s points are exact on a lattice, where the first centre wins ties',
    (dtype) =>
      forAll(backend === 'cpu' ? 20 : 5, sizes, async ({ n, m, d, random }) => {
        const operands = [random.small(dtype, [n, d]), random.small(dtype, [m, d])];
        for (const name of ['sqdist', 'nearest']) await expectCall(get(), name, operands);
      }),
  );

  test('stay exact a million from the origin, in either memory order', async () => {
    const random = new Random();
    const [points, centres] = [
      [500, 16],
      [40, 16],
    ].map((shape) => oracle.add(random.small('float32', shape), 1e6));
    const columnMajor = [points, centres].map((x) => oracle.transpose(x));
    for (const name of ['sqdist', 'nearest']) {
      await expectCall(get(), name, [points, centres]);
      await withTensors(get(), columnMajor, (p, c) =>
        expectResult(p.T[name](c.T), oracle[name](points, centres)),
      );
    }
  });

  test('stay exact for clusters far from each other, which no shift of origin helps', async () => {
    const random = new Random();
    const clusters = (count) =>
      oracle.concat([-1e6, 1e6].map((at) => oracle.add(random.small('float32', [count, 8]), at)));
    await expectCall(get(), 'nearest', [clusters(200), clusters(20)]);
  });

  test('a point is exactly 0 from itself', () => {
    const points = new Random().reals('float32', [70, 33], 100, 101);
    return expectCall(get(), 'sqdist', [points, points], { relative: 1e-5 });
  });

  test('nearest treats NaN as argmin does', async () => {
    const points = plain('float32', [0, 0, NaN, 0, 5, 5], [3, 2]);
    await expectCall(get(), 'nearest', [points, plain('float32', [4, 4, 1, 1], [2, 2])]);
    await expectCall(get(), 'nearest', [points, plain('float32', [4, 4, NaN, 1, 0, 0], [3, 2])]);
  });

  test('refuse points and centres of different dimensions', async () => {
    const [points, centres] = [get().zeros([4, 3]), get().zeros([2, 1])];
    for (const name of ['sqdist', 'nearest'])
      expect(await codeOf(() => points[name](centres))).toBe('shape');
  });
});

onEachSetup('nearest', (get) => {
  test.each([
    [16_401, 61, 3],
    [2100, 150, 19],
    [70, 1, 3],
    [9, 301, 130],
  ])('gives %i points the first of their nearest among %i centres in %i-D', (n, m, d) => {
    const random = new Random();
    const operands = [n, m].map((count) => random.small('float32', [count, d], 2));
    return expectCall(get(), 'nearest', operands);
  });

  test.each([
    ['the first NaN', [NaN]],
    ['the first of all infinite distances', [Infinity, -Infinity]],
  ])('finds %s, in whichever tile it is', (_, values) => {
    const random = new Random();
    const [points, centres] = [90, 201].map((count) => random.small('float32', [count, 3]));
    random.sprinkle(points, 20, [Infinity, -Infinity, NaN]);
    for (const at of [77, 140, 199]) centres.data[3 * at + 1] = random.pick(values);
    return expectCall(get(), 'nearest', [points, centres]);
  });

  test('takes computed operands in either memory order, and an epilogue', () => {
    const random = new Random();
    const [points, centres] = [300, 70].map((count) => random.small('float32', [5, count]));
    const labels = oracle.nearest(
      oracle.transpose(oracle.add(points, 1)),
      oracle.transpose(centres),
    );
    return withTensors(get(), [points, centres], (p, c) =>
      expectResult(p.add(1).T.nearest(c.T).mul(2), oracle.mul(labels, 2)),
    );
  });
});
