import { createContext } from 'lanework';
import { expect, test } from 'vitest';
import { expectData, expectResult, upload, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, plain, range } from '../oracle/plain.js';
import { Random } from '../oracle/sampling.js';
import { onEachBackend } from '../support/contexts.js';

const kernelCount = (expr) => expr.explain().kernels.length;

onEachBackend('planner', (get, backend) => {
  const random = new Random();
  const floats = (...shapes) => shapes.map((shape) => random.small('float32', shape));

  async function growthOf(counter, work) {
    await get().finish();
    const before = get().stats()[counter];
    await work();
    await get().finish();
    return get().stats()[counter] - before;
  }

  /** The most bytes held beyond the inputs. A peak never falls, so this takes a new context. */
  async function scratchOf(inputs, work) {
    const cx = await createContext({ backend });
    try {
      const tensors = inputs.map((input) => upload(cx, input));
      const { liveBytes } = cx.stats();
      await work(...tensors);
      await cx.finish();
      return cx.stats().peakBytes - liveBytes;
    } finally {
      await cx.dispose();
    }
  }

  test('elementwise work, views and lookups are one kernel', () =>
    withTensors(get(), floats([50, 40], [40], [7]), (a, b, table) => {
      expect(
        kernelCount(get().formula('lookup(table, a * b).T[::-1] + exp(a.T) * 2', { a, b, table })),
      ).toBe(1);
    }));

  test.each([
    'sum(X)',
    'argmin(X)',
    'cumsum(X)',
    'compact(a, X > 1)',
    'sum(reshape(X, [-1, 100]), axis=0)',
  ])('%s takes a fused operand in no more kernels', (text) =>
    withTensors(get(), floats([100_000], [100_000]), (a, b) => {
      const kernelsWith = (X) => kernelCount(get().formula(text, { a, X }));
      expect(kernelsWith(a.sub(b).pow(2))).toBe(kernelsWith(b));
    }),
  );

  test('sum((a - b) ** 2) never stores its operand', async () => {
    const [a, b] = floats([1_000_000], [1_000_000]);
    const scratch = await scratchOf([a, b], async (x, y) => {
      await expectResult(x.sub(y).pow(2).sum(), oracle.sum(oracle.pow(oracle.sub(a, b), 2)));
    });
    expect(scratch).toBeLessThan(0.05 * a.data.byteLength);
  });

  test('a matmul carries its epilogue', () =>
    withTensors(get(), floats([70, 70], [70, 40]), (a, b) => {
      expect(kernelCount(a.matmul(b).add(b).tanh())).toBe(kernelCount(a.matmul(b)));
    }));

  test('outputs that share work are one dispatch', () =>
    withTensors(get(), floats([1000]), async (x) => {
      const shared = x.mul(x).add(1);
      expect(await growthOf('dispatches', () => get().read([shared.add(x), shared.sub(x)]))).toBe(
        1,
      );
    }));

  test('min and argmin together cost no more dispatches than argmin', () =>
    withTensors(get(), floats([100_000]), async (x) => {
      const alone = await growthOf('dispatches', () => x.argmin().read());
      expect(await growthOf('dispatches', () => get().read([x.min(), x.argmin()]))).toBe(alone);
    }));

  test('a product written twice is computed once', () =>
    withTensors(get(), floats([70, 70]), (a) => {
      const product = a.matmul(a);
      expect(kernelCount(get().formula('(a @ a) * (a @ a)', { a }))).toBe(
        kernelCount(product.mul(product)),
      );
    }));

  test('a value used twice at each of 100 levels is not expanded', () =>
    withTensors(get(), [plain('int32', [1, 2, 3])], (x) => {
      const tower = range(100).reduce((level) => level.add(level).sub(level), x);
      return expectResult(tower, plain('int32', [1, 2, 3]));
    }));

  test('a costly operand of a broadcast is stored, and a cheap one is not', () =>
    withTensors(get(), floats([500], [2000, 500]), (row, grid) => {
      expect(kernelCount(grid.mul(row.sin().exp().tanh()))).toBe(2);
      expect(kernelCount(grid.mul(row.add(1)))).toBe(1);
    }));

  test('a sum of 30 tensors works, inside a reduction too', () => {
    const inputs = floats(...range(30).map(() => [1001]));
    const expected = inputs.reduce((a, b) => oracle.add(a, b));
    return withTensors(get(), inputs, async (...tensors) => {
      const total = tensors.reduce((a, b) => a.add(b));
      await expectResult(total, expected);
      await expectResult(total.sum(), oracle.sum(expected));
      await expectResult(get().concat(tensors), oracle.concat(inputs));
      const doubled = await get().read(tensors.map((tensor) => tensor.mul(2)));
      doubled.forEach((data, i) => expectData(data, oracle.mul(inputs[i], 2)));
    });
  });

  test('many sines are spread over kernels that an engine can compile', () =>
    withTensors(get(), [plain('float32', [1, 2, 3])], (x) => {
      const { kernels } = range(60)
        .reduce((value) => value.sin().exp(), x)
        .explain();
      const sines = kernels.map(({ source }) => source.match(/= sin(_f32)?\(/g)?.length ?? 0);
      expect(sines.reduce((a, b) => a + b)).toBe(60);
      expect(Math.max(...sines)).toBeLessThanOrEqual(8);
    }));

  test('a chain 5,000 operations deep works', () =>
    withTensors(get(), [plain('int32', [1, 2, 3])], (x) => {
      const chain = range(2500).reduce((value, i) => value.mul(3).add(i), x);
      const expected = fill('int32', [3], (j) =>
        range(2500).reduce((value, i) => (value * 3 + i) | 0, j + 1),
      );
      return expectResult(chain, expected);
    }));

  test('an expression rebuilt with new constants, tensors and lengths compiles once', async () => {
    const frame = (length, gain) =>
      withTensors(get(), [fill('float32', [length], () => 2)], (x) =>
        expectResult(
          x.mul(gain).add(x),
          fill('float32', [length], () => 2 * gain + 2),
        ),
      );
    await frame(1000, 3.5);
    const compiles = await growthOf('compiles', async () => {
      for (let i = 1; i <= 20; i++) await frame(1000 + 4 * i, 3.5 + i);
    });
    expect(compiles).toBe(0);
  });

  test('expressions that differ in one detail do not share a plan', () => {
    const [a, b] = floats([6, 6], [6, 6]);
    return withTensors(get(), [a, b], async (x, y) => {
      for (const [[p, q], [s, t]] of [
        [
          [x, x],
          [a, a],
        ],
        [
          [x, y],
          [a, b],
        ],
        [
          [y, x],
          [b, a],
        ],
      ]) {
        await expectResult(p.sub(q.T), oracle.sub(s, oracle.transpose(t)));
      }
      for (const [first, second] of [
        [3, 3],
        [3, 5],
        [0, 1],
        [1, 0],
      ]) {
        await expectResult(x.mul(first).add(second), oracle.add(oracle.mul(a, first), second));
        await expectResult(
          x.slice(first).sub(x.slice(second)),
          oracle.sub(oracle.slice(a, first), oracle.slice(a, second)),
        );
        await expectResult(
          x.slice(0, [0, 2]).mul([first, second]),
          oracle.mul(oracle.slice(a, 0, [0, 2]), plain('float32', [first, second])),
        );
      }
    });
  });

  test('a plan that is safe for two tensors is not reused for one', () => {
    const [a, b] = floats([200, 200], [200, 200]);
    return withTensors(get(), [a, b], async (x, y) => {
      const transposed = x.T;
      y.assign(transposed);
      x.assign(transposed);
      await expectResult(y, oracle.transpose(a));
      await expectResult(x, oracle.transpose(a));
    });
  });

  test('assign takes scratch only where reads and writes cross', async () => {
    const inputs = floats([1000, 1000]);
    const little = 0.05 * inputs[0].data.byteLength;
    expect(await scratchOf(inputs, (x) => x.assign(x.mul(x).add(1)))).toBeLessThan(little);
    expect(await scratchOf(inputs, (x) => x.T.assign(x.T.add(1)))).toBeLessThan(little);
    expect(
      await scratchOf(inputs, (x) => x.assign(x.scatter([3, 3], 1, { op: 'add' }))),
    ).toBeLessThan(little);
    expect(await scratchOf(inputs, (x) => x.assign(x.T))).toBeGreaterThan(little);
  });

  test('a relaxation step is at most 3 kernels, and a replay compiles and allocates nothing', () =>
    withTensors(get(), floats([700, 30], [700, 30], [700, 700], [30, 30]), async (B, R, I, D) => {
      const step = get().formula('B + dt * (B * (R - I @ B) + B @ D - B * e)', {
        B,
        R,
        I,
        D,
        e: 0.1,
        dt: 1e-6,
      });
      expect(B.explain(step).kernels.length).toBeLessThanOrEqual(3);
      await growthOf('compiles', () => B.assign(step));
      const { compiles, liveBytes, peakBytes } = get().stats();
      await growthOf('compiles', () => range(3).forEach(() => B.assign(step)));
      expect(get().stats()).toMatchObject({ compiles, liveBytes, peakBytes });
    }));

  test('an argmin over all pairs never stores them', async () => {
    const x = fill('float32', [3000], (i) => i);
    const scratch = await scratchOf([x], (line) => {
      const gaps = line.slice(':, None').add(line).sub(2999).abs();
      return expectResult(
        gaps.argmin({ axis: 1 }),
        fill('int32', [3000], (i) => 2999 - i),
      );
    });
    expect(scratch).toBeLessThan(1_000_000);
  });

  test('nearest takes under 16 MB where the table of distances would take 64', async () => {
    const points = fill('float32', [65_536, 1], (i) => (i % 256) + 0.25);
    const centres = fill('float32', [256, 1], (i) => i);
    const expected = fill('int32', [65_536], (i) => i % 256);
    const scratch = await scratchOf([points, centres], (p, c) =>
      expectResult(p.nearest(c), expected),
    );
    expect(scratch).toBeLessThan(16_000_000);
  });
});
