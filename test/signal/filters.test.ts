// What the recorded calls are too small to reach: many tiles, long windows, views, and bad input.
import * as signal from 'lanework/signal';
import { expect, test } from 'vitest';
import { uniform } from '../../bench/jobs/support/random.js';
import { onEachBackend } from '../support/contexts.js';

const { convolve, correlate, gaussianFilter, mapCoordinates } = signal;
const { medianFilter, resizeImage, sobel, uniformFilter } = signal;

const sizeOf = (shape) => shape.reduce((a, b) => a * b, 1);
const wholeNumbers = (length, seed, most) => uniform(length, seed).map((x) => Math.floor(x * most));
function total(terms) {
  let sum = 0;
  for (let i = 0; i < terms.length; i++) sum += terms[i];
  return sum;
}
const mod = (a, b) => ((a % b) + b) % b;

const folds = {
  reflect: (i, n) => Math.min(mod(i, 2 * n), mod(-1 - i, 2 * n)),
  mirror: (i, n) => Math.min(mod(i, 2 * n - 2), mod(-i, 2 * n - 2)),
  nearest: (i, n) => Math.min(Math.max(i, 0), n - 1),
  wrap: mod,
  constant: (i, n) => (i >= 0 && i < n ? i : NaN),
};

/** `combine` of the window of `size` along `axis` around each element. */
function slide(values, shape, axis, size, mode, combine) {
  const [length, step] = [shape[axis], sizeOf(shape.slice(axis + 1))];
  const window = new Float64Array(size);
  const places = Array.from({ length: length + size }, (_, i) =>
    folds[mode](i - (size >> 1), length),
  );
  return Float64Array.from(values, (_, at) => {
    const i = Math.floor(at / step) % length;
    for (let k = 0; k < size; k++)
      window[k] = places[i + k] >= 0 ? values[at + (places[i + k] - i) * step] : 7;
    return combine(window);
  });
}

const worst = (actual, expected) =>
  expected.reduce((most, x, i) => Math.max(most, Math.abs(x - actual[i])), 0);

onEachBackend('filters', (context) => {
  test.each([
    ['both axes in one kernel', [150, 261], [5, 4], 'constant'],
    ['channels', [90, 131, 3], [17, 17, 1], 'reflect'],
    ['a stack of images', [3, 70, 300], [2, 3, 6], 'wrap'],
    ['long boxes', [130, 150], [50, 67], 'mirror'],
    ['a long box with a constant', [3, 900, 2], [1, 101, 1], 'constant'],
    ['a window past a workgroup', [2500], [4500], 'reflect'],
    ['that down the rows', [300, 33], [590, 1], 'nearest'],
  ])('a mean of bytes is exact over many tiles: %s', async (_, shape, sizes, mode) => {
    const values = Uint8Array.from(wholeNumbers(sizeOf(shape), 1, 256));
    const mean = (window) => Math.trunc(total(window) / window.length);
    const expected = sizes.reduce((x, n, axis) => slide(x, shape, axis, n, mode, mean), values);
    const actual = uniformFilter(context().tensor(values, shape), sizes, { mode, cval: 7 });
    expect(worst(await actual.read(), expected)).toBe(0);
  });

  test('a blur reads views and fused work, and can be assigned to its input', async () => {
    const [shape, values] = [[120, 170], uniform(120 * 170, 2)];
    const bell = Array.from({ length: 25 }, (_, i) => Math.exp(-((i - 12) ** 2) / 18));
    const blur = (window) => total(window.map((x, i) => x * bell[i])) / total(bell);
    const expected = [0, 1].reduce((x, axis) => slide(x, shape, axis, 25, 'reflect', blur), values);
    const x = context().tensor(values, shape);
    x.assign(gaussianFilter(x.T.flip().mul(2), 3).flip().T.div(2));
    expect(worst(await x.read(), expected)).toBeLessThan(5e-7);
  });

  test.each(['uint8', 'int16', 'int32'])(
    'a blur leaves a flat image of %s as it is',
    async (dtype) => {
      const level = { uint8: 255, int16: -32768, int32: 2 ** 31 - 1 }[dtype];
      const blurred = gaussianFilter(context().full([4, 9], level, dtype), 1.3);
      expect([...new Set(await blurred.read())]).toEqual([level]);
    },
  );

  test('a blur of two axes is one kernel, which a nearby radius shares', async () => {
    const cx = context();
    const [narrow, wide] = [1, 1.5].map((sigma) => gaussianFilter(cx.zeros([99, 130]), sigma));
    expect(narrow.explain().kernels.map(({ name }) => name)).toEqual(['separable filter']);
    await narrow.read();
    const { compiles } = cx.stats();
    await wide.read();
    expect(cx.stats().compiles).toBe(compiles);
  });

  test.each([1, 2, 6, 13, 64, 65])('the median of %i sorts NaN last', async (size) => {
    const specials = [NaN, -Infinity, Infinity, -0.5, NaN];
    const values = uniform(2100, 3, -9, 9).map((x, i) => specials[i % 9] ?? x);
    const middle = (window) => window.sort()[size >> 1];
    const expected = Float32Array.from(slide(values, [2100], 0, size, 'mirror', middle));
    const actual = medianFilter(context().tensor(values), size, { mode: 'mirror' });
    expect(await actual.read()).toEqual(expected);
  });

  test('a median too long for one kernel goes on in the next', async () => {
    const values = uniform(40, 4, -1, 1);
    const expected = slide(values, [40], 0, 9001, 'reflect', (window) => window.sort()[4500]);
    expect(worst(await medianFilter(context().tensor(values), 9001).read(), expected)).toBe(0);
  });

  test('a spline passes through the elements, and a coordinate of NaN gives cval', async () => {
    const x = context().tensor([1, 5, 2]);
    const options = { order: 5, mode: 'reflect', cval: 7 };
    const values = await mapCoordinates(x, [[0, 1, 2, NaN, Infinity, 6e6 + 1]], options).read();
    expect(worst(values, [1, 5, 2, 7, 7, 5])).toBeLessThan(1e-5);
  });

  test('filters work in a loop, and on a length that depends on data', async () => {
    const cx = context();
    const x = cx.tensor([9, -1, 0, 0, -1, 3]);
    const kept = x.compact(x.ge(0));
    const { y } = cx.loop({ y: x }, (s) => ({ y: medianFilter(s.y, 3) }), { times: 2 });
    const results = await cx.read([
      y,
      uniformFilter(kept, 3),
      medianFilter(kept, 3),
      convolve(kept, [1, 1]),
      correlate(cx.tensor([1]), kept, { mode: 'valid' }),
      resizeImage(kept, [2]),
      mapCoordinates(x, [kept.div(2)], { order: 1 }),
      convolve(cx.tensor([[1], [2]]), [kept]),
    ]);
    expect(results.map((values) => [...values])).toEqual([
      [9, 0, 0, 0, 0, 3],
      [6, 3, 1, 2],
      [9, 0, 0, 3],
      [9, 9, 0, 3, 3],
      [3, 0, 0, 9],
      [4.5, 1.5],
      [1, 9, 9, -0.5],
      [9, 0, 0, 3, 18, 0, 0, 6],
    ]);
  });

  test.each([
    ['uniformFilter(where(i > 1, 1.0, 0.0), 2)', [0, 0.5, 1]],
    ['uniformFilter(arange(3.0), 2)', [0, 0.5, 1.5]],
    ['uniformFilter(i[i > 1] * 1.0, 2) / 2', [1, 1.75]],
    ['sobel(uint8(i)[::-1] * 1.0)', [-3, -4, -1]],
    ['medianFilter(i * 1e9, 1)', [1e9, 2e9, 5e9]],
    ['resizeImage(i[:2] * 1.0, [1])', [1.5]],
    ['mapCoordinates([0, 1], [i / 8], order=1)', [0.125, 0.25, 0.625]],
    ['convolve(i * 1.0, [1000000000])', [1e9, 2e9, 5e9]],
    ['fftshift(i * 1.0) * 1000000000', [5e9, 1e9, 2e9]],
    ['slidingWindows(i * 1.0, 3) * 1000000000', [1e9, 2e9, 5e9]],
  ])('%s is in floats', async (text, expected) => {
    const i = context().tensor(Int32Array.of(1, 2, 5));
    const actual = context().formula(text, { ...signal, i });
    expect(await actual.read()).toEqual(Float32Array.from(expected));
  });

  test('floats of an unknown length that are held as integers are not truncated', async () => {
    const i = context().tensor(Int32Array.of(1, 2, 5));
    const mean = context().formula('uniformFilter(i[i > 1] * 1.0, 2)', { ...signal, i });
    await expect(mean.read()).rejects.toMatchObject({ code: 'overflow' });
  });

  test.each([
    ['gaussian_filter(x, sigma=0.1)', [3, 6, 0, 3]],
    ['uniform_filter(x, size=3, mode="constant")', [3, 3, 3, 1]],
    ['median_filter(x, size=3)', [3, 3, 3, 3]],
    ['median_filter(x, footprint=[1, 0, 1])', [6, 3, 6, 3]],
    ['resize_image(x, shape=(2,))', [4.5, 1.5]],
    ['sliding_windows(x, size=2, step=2)', [3, 6, 0, 3]],
  ])('%s takes its parameter by keyword', async (text, expected) => {
    const actual = context().formula(text, { ...signal, x: context().tensor([3, 6, 0, 3]) });
    expect([...(await actual.read())]).toEqual(expected);
  });

  test.each([
    ['a mean', (x) => uniformFilter(x, 5001)],
    ['a blur', (x) => gaussianFilter(x, 700)],
  ])('rounding does not build up along %s of thousands', async (_, filter) => {
    const level = Math.fround(1000.1);
    const actual = await filter(context().full([6000], level)).read();
    expect(worst(actual, new Float64Array(6000).fill(level)) / level).toBeLessThan(3e-6);
  });

  test.each([
    ['auto', 5000, 7],
    ['direct', 9000, 8500],
    ['fft', 700, 300],
  ])('integers wrap as int32 and are exact, by %s on %i and %i', async (method, n, m) => {
    const [a, b] = [n, m].map((length) => Int32Array.from(uniform(length, length, -2e9, 2e9)));
    const expected = new Int32Array(n - m + 1).map((_, i) =>
      b.reduce((sum, weight, k) => (sum + Math.imul(a[i + k], weight)) | 0, 0),
    );
    const [x, w] = [a, b].map((values) => context().tensor(values));
    expect(await correlate(x, w, { mode: 'valid', method }).read()).toEqual(expected);
  });

  test('a convolution is direct for few weights, and by transforms for many', () => {
    const cx = context();
    const isDirect = (shape, weights) =>
      convolve(cx.zeros(shape), cx.zeros(weights))
        .explain()
        .kernels.some(({ name }) => name === 'convolve');
    expect([isDirect([1e5], [31]), isDirect([500, 500], [7, 7])]).toEqual([true, true]);
    expect([isDirect([1e5], [999]), isDirect([500, 500], [25, 25])]).toEqual([false, false]);
  });

  test('an empty or a single element is no special case', async () => {
    const cx = context();
    const [none, one] = [cx.zeros([0, 3]), cx.tensor(4)];
    const results = [sobel(none), medianFilter(none, 3), resizeImage(none, [0, 5])];
    expect(results.map(({ shape }) => `${shape}`)).toEqual(['0,3', '0,3', '0,5']);
    expect(await mapCoordinates(cx.tensor([1]), cx.zeros([1, 0])).read()).toHaveLength(0);
    const scalars = [gaussianFilter(one, 2), medianFilter(one, 3), convolve(one, 2)];
    expect((await cx.read(scalars)).map(([x]) => x)).toEqual([4, 4, 8]);
  });

  test.each([
    ['gaussianFilter(x, [1, 2, 0])', 'sigma has 3 values, for 2 axes'],
    ['gaussianFilter(x)', 'sigma is missing'],
    ['gaussianFilter(x, 1, sigma=2)', 'no option sigma'],
    ['medianFilter(x, footprint=x)', 'nested lists, not an expression'],
    ['gaussianFilter(x, -1)', 'sigma must be a finite number'],
    ['gaussianFilter(x, x)', 'sigma must be a finite number'],
    ['gaussianFilter(x, 1e9)', 'past the limit'],
    ['gaussianFilter(x, 1, mode="edge")', "mode must be one of 'reflect'"],
    ['gaussianFilter(x, 1, output="uint8")', 'cannot hold float32'],
    ['gaussianFilter(x > 0, 1)', 'bool cannot hold'],
    ['uniformFilter(uint8(x), 3, mode="constant", cval=-1)', 'cval -1 does not fit uint8'],
    ['uniformFilter(x, 3, origin=2)', 'origin must be from -1 to 1'],
    ['uniformFilter(x, 2.5)', 'size must be a whole number'],
    ['sobel(x, axis=1, axes=[0])', 'axis 1 must be one of axes'],
    ['sobel(x, sigma=1)', 'no option sigma'],
    ['medianFilter(x * 1j, 3)', 'complex'],
    ['medianFilter(x, 3, footprint=[[1]])', 'not both'],
    ['medianFilter(x, None, footprint=[1, 1])', 'needs 2 axes'],
    ['mapCoordinates(x, [[1, 2]])', 'first axis has length 2'],
    ['mapCoordinates(x, [1, 2], order=6)', 'from 0 to 5'],
    ['resizeImage(x, [1, 2, 3])', 'more axes'],
    ['resizeImage(x[:0], [2, 2])', 'is empty'],
    ['convolve(x, [1, 2])', 'same number of axes'],
    ['convolve(x, x[:0])', 'empty'],
    ['correlate(x, x.T, mode="valid")', 'at least as long on every axis'],
  ])('%s is refused', (text, message) => {
    const cx = context();
    expect(() => cx.formula(text, { ...signal, x: cx.zeros([2, 3]) })).toThrow(message);
  });
});
