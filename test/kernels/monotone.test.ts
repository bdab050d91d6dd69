// A float cumsum of values that are not negative never falls, and does not move at a zero.
import { expect, test } from 'vitest';
import { expectData, withTensors } from '../oracle/compare.js';
import { fill } from '../oracle/plain.js';
import { dtypesOn, Random } from '../oracle/sampling.js';
import { expectMonotone, runningSums, weights } from '../oracle/weights.js';
import { onEachPlanner, onEachSetup, codeOf } from '../support/contexts.js';

const cumsumOf = (cx, x, options) =>
  withTensors(cx, [x], (tensor) => tensor.cumsum({ ...options, monotone: true }).read());

onEachSetup('a monotone cumsum', (get, backend) => {
  const dtypes = dtypesOn(backend, ['float32', 'float64']);
  const layouts = [
    [[150_001], 0],
    [[3, 33_001], 1],
    [[300, 101], 1],
    [[2000, 19], 1],
    [[3, 3000, 12], 1],
    // Its chunks' totals take more than one chunk.
    [[70_001, 5], 0],
  ];

  test.each(layouts)(
    'of %j along axis %i neither falls nor moves at a zero',
    async (shape, axis) => {
      for (const dtype of dtypes) {
        const x = weights(new Random(), dtype, shape, axis);
        for (const exclusive of [false, true]) {
          expectMonotone(await cumsumOf(get(), x, { axis, exclusive }), x, axis, exclusive);
        }
      }
    },
  );
});

onEachPlanner('a monotone cumsum', (get, backend) => {
  const long = [
    [[100_000], 0],
    [[9000, 8], 0],
  ];

  test('is the default, and holds over a flattened array', async () => {
    const x = weights(new Random(), 'float32', [2 ** 20], 0);
    const sums = await withTensors(get(), [{ ...x, shape: [1024, 1024] }], (w) =>
      w.cumsum().read(),
    );
    expectMonotone(sums, x, 0);
  });

  test.each(long)('of %j holds in place', async (shape, axis) => {
    const x = weights(new Random(), 'float32', shape, axis);
    await withTensors(get(), [x], async (w) => {
      w.assign(w.cumsum({ axis, monotone: true }));
      expectMonotone(await w.read(), x, axis);
    });
  });

  test.each(long)(
    'of %j holds where the zeros come from a fused difference',
    async (shape, axis) => {
      const random = new Random();
      const x = weights(random, 'float32', shape, axis);
      const low = random.reals('float32', shape);
      const high = fill('float32', shape, (i) => low.data[i] + x.data[i]);
      const gaps = fill('float32', shape, (i) => high.data[i] - low.data[i]);
      const sums = await withTensors(get(), [high, low], (a, b) =>
        get().formula('cumsum(a - b, axis=0, monotone=true)', { a, b }).read(),
      );
      expectMonotone(sums, gaps, axis);
    },
  );

  test.each(long)('of %j stays still on the way to infinity', async (shape, axis) => {
    const x = weights(new Random(), 'float32', shape, axis);
    const scale = 1e39 / runningSums(x, axis).at(-1);
    const huge = fill('float32', shape, (i) => Math.min(x.data[i] * scale, 3e38));
    const sums = await cumsumOf(get(), huge, { axis });
    expect(sums.at(-1)).toBe(Infinity);
    expectMonotone(sums, huge, axis, false, { ceiling: 3e38 });
  });

  test.each(long)('of %j is still the sum with a few other values', async (shape, axis) => {
    const random = new Random();
    for (const dtype of dtypesOn(backend, ['float32', 'float64'])) {
      for (const others of [[-1, -3000], [Infinity], [Infinity, -Infinity], [NaN]]) {
        // Whole numbers, so that every order gives the exact sum.
        const x = fill(dtype, shape, () => (random.chance(0.5) ? 0 : random.integer(1, 9)));
        random.sprinkle(x, 12, others);
        for (const exclusive of [false, true]) {
          const exact = runningSums(x, axis, exclusive);
          const sums = await cumsumOf(get(), x, { axis, exclusive });
          expectData(
            sums,
            fill(dtype, shape, (i) => exact[i]),
          );
        }
      }
    }
  });

  test('lets searchsorted pick no item of weight 0', async () => {
    const random = new Random();
    const x = weights(random, 'float32', [200_000], 0);
    await withTensors(get(), [x], async (w) => {
      // The sums themselves are the draws that would land on any step, however small.
      const sums = await w.cumsum().read();
      const draws = sums.filter((sum) => sum < sums.at(-1));
      const picks = await withTensors(get(), [{ ...x, shape: [draws.length], data: draws }], (r) =>
        get().formula("searchsorted(cumsum(w), r, side='right')", { w, r }).read(),
      );
      expect(picks.length).toBeGreaterThan(100_000);
      expect(picks.filter((item) => !(x.data[item] > 0)).length).toBe(0);
    });
  });

  test('is asked for by a flag that follows the other arguments', async () => {
    const x = [1, 2, 3];
    const sums = await get().formula('cumsum(x, 0, true, false)', { x }).read();
    expect([...sums]).toEqual([0, 1, 3]);
    expect(await codeOf(() => get().formula('cumsum(x, monotone=2)', { x }))).toBe('dtype');
  });
});
