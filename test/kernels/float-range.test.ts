// Sums of values and of squares leave the range of a float long before a mean, a spread or a norm does.
import { expect, test } from 'vitest';
import { range } from '../oracle/plain.js';
import { onEachPlanner } from '../support/contexts.js';

const total = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => total(values) / values.length;
const variance = (values) => {
  const centre = mean(values);
  return mean(values.map((value) => (value - centre) ** 2));
};

// The oracles see values near 1. A power of two then scales them and the result exactly.
const oracles = {
  norm: (values, scale) => Math.sqrt(total(values.map((value) => value * value))) * scale,
  mean: (values, scale) => mean(values) * scale,
  std: (values, scale) => Math.sqrt(variance(values)) * scale,
};

const formats = {
  float32: { Type: Float32Array, tolerance: 2e-6, exponents: [127, 120, 63, 0, -60, -83, -115] },
  float64: { Type: Float64Array, tolerance: 1e-13, exponents: [1023, 664, 511, 0, -500, -1010] },
};

/** From 1/2 to 2 in size. Most are positive, so that a mean does not cancel. */
const sample = (i) => (i % 7 === 5 ? -0.5 : 1 + ((i * 37) % 64) / 64);

function expectNear(actual, wanted, dtype, label) {
  const { Type, tolerance } = formats[dtype];
  const [rounded] = Type.of(wanted);
  const isNear = Object.is(actual, rounded) || Math.abs(actual / wanted - 1) <= tolerance;
  // A GPU may flush a subnormal result.
  const isSubnormal = Math.abs(wanted) < (dtype === 'float32' ? 2 ** -126 : 2 ** -1022);
  const agrees = isNear || (isSubnormal && Math.abs(actual) <= 2 * Math.abs(wanted));
  expect(agrees, `${label} is ${actual}, not ${rounded}`).toBe(true);
}

onEachPlanner('the range of floats', (get, backend) => {
  const dtypes = backend === 'cpu' ? ['float32', 'float64'] : ['float32'];

  async function expectValues(dtype, cases) {
    for (const [name, values, wanted] of cases) {
      const x = get().tensor(values, undefined, dtype);
      expectNear(await x[name]().item(), wanted, dtype, `${name} of [${values}]`);
      x.dispose();
    }
  }

  test('a result that fits float32 is found', () =>
    expectValues('float32', [
      ['norm', [3e20, 4e20], 5e20],
      ['norm', [3e-25, 4e-25], 5e-25],
      ['norm', [3e-38, -4e-38], 5e-38],
      ['norm', [1e-30, 3e38], 3e38],
      ['mean', [3e38, 3e38], 3e38],
      ['mean', [3e38, 3e38, -3e38], 1e38],
      ['mean', [2e-38, 4e-38], 3e-38],
      ['std', [3e20, -3e20], 3e20],
      ['std', [1e-25, 3e-25], 1e-25],
      ['std', [3e38, -3e38], 3e38],
      ['std', [3e38, 3e38, -3e38], Math.sqrt(8) * 1e38],
      ['var', [1.5e19, -1.5e19], 2.25e38],
      ['var', [3e38, 3e38], 0],
      ['nanmean', [3e38, NaN, 3e38], 3e38],
      ['nanstd', [3e20, NaN, -3e20], 3e20],
      ['nanstd', [1e-25, NaN, 3e-25], 1e-25],
      ['nanvar', [1.5e19, NaN, -1.5e19], 2.25e38],
    ]));

  test('NaN and infinity keep their meaning, and a result that does not fit is infinite', () =>
    expectValues('float32', [
      ['norm', [3e38, 3e38], Infinity],
      ['norm', [1e-25, -Infinity], Infinity],
      ['norm', [Infinity, NaN], NaN],
      ['norm', [1e-25, NaN], NaN],
      ['norm', [0, -0], 0],
      ['mean', [3e38, -Infinity], -Infinity],
      ['mean', [Infinity, -Infinity], NaN],
      ['mean', [3e38, NaN], NaN],
      ['std', [1, Infinity], NaN],
      ['std', [3e38, NaN], NaN],
      ['std', [0, 0], 0],
      ['var', [3e20, -3e20], Infinity],
      ['nanmean', [NaN, Infinity], Infinity],
      ['nanstd', [NaN, NaN], NaN],
    ]));

  if (backend === 'cpu') {
    test('a result that fits float64 is found', () =>
      expectValues('float64', [
        ['norm', [3e200, 4e200], 5e200],
        ['norm', [3e-200, 4e-200], 5e-200],
        ['mean', [1.7e308, 1.7e308], 1.7e308],
        ['std', [1.7e308, -1.7e308], 1.7e308],
        ['std', [1e-200, 3e-200], 1e-200],
        ['var', [1.2e154, -1.2e154], 1.44e308],
      ]));

    test.each([
      ['float32', 2 ** -149],
      ['float64', 2 ** -1074],
    ])('subnormals of %s count', async (dtype, least) => {
      const x = get().tensor([6 * least, 8 * least], undefined, dtype);
      const results = await get().read([x.norm(), x.mean(), x.std()]);
      expect(results.map(([value]) => value / least)).toEqual([10, 7, 1]);
    });
  }

  // Each lane has a scale of its own, so ordinary lanes lie beside those that need rescaling.
  test.each([
    ['short rows', 3, 1],
    ['long rows', 20_001, 1],
    ['long columns', 700, 0],
  ])('%s of every scale lie side by side', async (_, length, axis) => {
    for (const dtype of dtypes) {
      const { Type, exponents } = formats[dtype];
      const lanes = exponents.map((_, lane) => range(length).map((i) => sample(i + lane)));
      const shape = axis ? [lanes.length, length] : [length, lanes.length];
      const data = Type.from(range(lanes.length * length), (at) => {
        const index = [Math.floor(at / shape[1]), at % shape[1]];
        const [lane, i] = axis ? index : index.reverse();
        return lanes[lane][i] * 2 ** exponents[lane];
      });
      const x = get().tensor(data, shape);
      for (const [name, oracle] of Object.entries(oracles)) {
        const results = await x[name]({ axis }).read();
        exponents.forEach((exponent, lane) => {
          const wanted = oracle(lanes[lane], 2 ** exponent);
          expectNear(results[lane], wanted, dtype, `${name} at 2^${exponent}`);
        });
      }
      x.dispose();
    }
  });

  test('the result holds inside further arithmetic', async () => {
    const x = get().tensor([
      [3e20, 4e20],
      [3, 4],
      [3e-25, 4e-25],
    ]);
    const along = { axis: 1, keepdims: true };
    const unit = await x.div(x.norm(along)).read();
    const standard = await x.sub(x.mean(along)).div(x.std(along)).read();
    for (const i of range(6)) {
      expectNear(unit[i], i % 2 ? 0.8 : 0.6, 'float32', `element ${i} of the unit vectors`);
      expectNear(standard[i], i % 2 ? 1 : -1, 'float32', `standard score ${i}`);
    }
  });

  test('a compaction that stays padded is no different', async () => {
    const x = get().tensor([2e38, -3e38, 1.5e38, NaN, 3e-25, -1, 4e-25]);
    const of = (text) => get().formula(text, { x }).item();
    expectNear(await of('mean(x[x > 1])'), 1.75e38, 'float32', 'the mean');
    expectNear(await of('norm(x[x > 1])'), 2.5e38, 'float32', 'the large norm');
    expectNear(await of('norm(x[abs(x) < 1])'), 5e-25, 'float32', 'the small norm');
    expectNear(await of('std(x[x > 1])'), 2.5e37, 'float32', 'the deviation');
  });

  test('an operand made of many tensors leaves room for the scaled sums', async () => {
    const parts = range(5).map(() => get().tensor(new Float32Array(10_000).fill(2 ** 70)));
    expect(
      await parts
        .reduce((a, b) => a.add(b))
        .norm()
        .item(),
    ).toBe(500 * 2 ** 70);
  });

  test('hypot and isclose hold at the limits too', async () => {
    const x = get().tensor([3e20, 3e-25]);
    const lengths = await x.hypot([4e20, 4e-25]).read();
    [5e20, 5e-25].forEach((wanted, i) => expectNear(lengths[i], wanted, 'float32', 'hypot'));
    const wide = get().tensor([-3e38, 1e38, 3e38]);
    expect([...(await wide.isclose(3e38).read())]).toEqual([0, 0, 1]);
  });
});
