// oracle.test.ts holds the plain Philox to the published vectors.
import { expect, test } from 'vitest';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { normal, philox, uniform } from '../oracle/philox.js';
import { fill, plain } from '../oracle/plain.js';
import { codeOf, onEachBackend } from '../support/contexts.js';

onEachBackend('random numbers', (get) => {
  test('the first number of seed 0 is the published Philox word', async () => {
    expect(await get().uniform([1], { seed: 0 }).item()).toBe(0x6627e8 / 2 ** 24);
  });

  test.each([
    [[70_001], { seed: 1 }],
    [[7, 3, 5], { seed: 2 ** 32 - 1, counter: 2 ** 32 - 1 }],
    [[33], { seed: 2 ** 53 - 1, counter: 5 }],
    [[], { seed: 2 ** 32 }],
    [[0], { seed: 1 }],
  ])('uniform %j with %j has the bits of Philox', (shape, options) =>
    expectResult(get().uniform(shape, options), uniform(shape, options)),
  );

  test('normal is the Box-Muller transform of its own stream', () => {
    const options = { seed: 12_345, counter: 3 };
    return expectResult(get().normal([201, 101], options), normal([201, 101], options), {
      relative: 1e-5,
      absolute: 6e-6,
    });
  });

  test.each([
    [-3, 4, 'int32'],
    [-(2 ** 31), 2 ** 31, 'int32'],
    [5, 3_000_000_019, 'uint32'],
    [0, 256, 'uint8'],
  ])('integers from %i to %i are a fraction of 64 bits times the span', (low, high, dtype) => {
    const expected = fill(dtype, [501], (i) => {
      const [upper, lower] = philox([i, 2, 2, 0], [9, 0]).map(BigInt);
      return low + Number((((upper << 32n) + lower) * BigInt(high - low)) >> 64n);
    });
    return expectResult(get().integers(low, high, [501], { seed: 9, counter: 2, dtype }), expected);
  });

  test.each([0, 1, 50, 5000])('a permutation of %i is the order of its keys', async (n) => {
    const orderOf = (start) =>
      oracle.argsort(fill('uint32', [n], (i) => philox([start + i, 0, 3, 0], [4, 0])[0]));
    const expected = n > 4096 ? oracle.take(orderOf(0), orderOf(n)) : orderOf(0);
    await expectResult(get().permutation(n, { seed: 4 }), expected);
    const rows = get().permutation(get().arange(n).broadcastTo([2, n]), { seed: 4, axis: 1 });
    await expectResult(rows.slice(1), expected);
  });

  test('an element has one value, whatever view or kernel reads it', async () => {
    const expected = uniform([30, 21], { seed: 9 });
    const noise = get().formula('uniform([30, 21], seed=9)');
    await expectResult(
      noise.T.slice('::-2, 3:'),
      oracle.slice(oracle.transpose(expected), [null, null, -2], [3]),
    );
    await expectResult(noise.argmax({ axis: 0 }), oracle.argmax(expected, { axis: 0 }));
    await expectResult(
      noise.compact(noise.lt(0.25)),
      oracle.compact(expected, oracle.lt(expected, 0.25)),
    );
    expect(noise.mul(2).add(noise).explain().kernels).toHaveLength(1);
  });

  test('a counter in a tensor gives a replayed step fresh numbers', () =>
    withTensors(
      get(),
      [plain('uint32', [0], []), plain('float32', [0, 0, 0, 0, 0])],
      async (counter, x) => {
        const step = [
          [counter, counter.add(1)],
          [x, get().uniform([5], { seed: 4, counter })],
        ];
        for (let i = 0; i < 3; i++) {
          get().assign(step);
          await expectResult(x, uniform([5], { seed: 4, counter: i }));
        }
      },
    ));

  test.each([
    ['uniform', [1 / 2, 1 / 12, 1 / 80]],
    ['normal', [0, 1, 3]],
  ])(
    '%s has the mean, variance and fourth moment of its distribution',
    async (name, [mean, variance, fourth]) => {
      const z = get()[name]([400_000], { seed: 77 }).sub(mean).div(Math.sqrt(variance));
      const moments = await get().read([1, 2, 4].map((power) => z.pow(power).mean()));
      // Five standard errors of each moment of a normal sample.
      [0, 1, fourth / variance ** 2].forEach((expected, i) => {
        expect(Math.abs(moments[i][0] - expected)).toBeLessThan(
          5 * Math.sqrt([1, 2, 96][i] / 400_000),
        );
      });
    },
  );

  test.each([
    {},
    { seed: 0.5 },
    { seed: NaN },
    { seed: 1, counter: 0.5 },
    { seed: 1, counter: 2 ** 32 },
  ])('refuses %j', async (options) => {
    expect(await codeOf(() => get().uniform([3], options))).toBe('dtype');
  });
});
