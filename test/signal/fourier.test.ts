import { readFileSync } from 'node:fs';
import { createContext } from 'lanework';
import * as signal from 'lanework/signal';
import { describe, expect, test } from 'vitest';
import { mismatch } from '../../bench/jobs/support/compare.js';
import { uniform } from '../../bench/jobs/support/random.js';
import { nextFastLength } from '../../src/signal/transform.js';
import { range, sizeOf } from '../../src/tensor/shape.js';
import { codeOf, onEach, onEachBackend, withRow } from '../support/contexts.js';
import { asPairs, dft, relativeError } from './dft.js';

const { fft, ifft, rfft, irfft, fftn, rfftn, irfftn, fftshift, slidingWindows } = signal;
const recorded = JSON.parse(readFileSync('test/fixtures/numpy/fourier.json', 'utf8'));
const noise = (length) => uniform(length, length, -1, 1);
const onCpu = onEach({ cpu: async () => ({ backend: 'cpu', threads: 2 }) });
const onHardwareRow = onEach({ 'gpu, discrete row': withRow('discrete') });

/** Each gives its relative error against the definition, at all the bins or at a spread of them. */
const errorOf = {
  async fft(cx, shape, axis, precision, sign = -1) {
    const values = noise(2 * sizeOf(shape));
    const z = cx.tensor(values, shape, precision === 'float64' ? 'complex128' : 'complex64');
    const spectrum = (sign < 0 ? fft : ifft)(z, { axis });
    const scale = sign < 0 ? 1 : 1 / shape[axis];
    return compareBins(cx, spectrum, axis, (bins) =>
      dft(values, shape, axis, { sign, scale, bins }),
    );
  },
  ifft: (cx, shape, axis, precision) => errorOf.fft(cx, shape, axis, precision, 1),
  async rfft(cx, shape, axis, precision) {
    const values = noise(sizeOf(shape));
    const spectrum = rfft(cx.tensor(values, shape, precision), { axis });
    return compareBins(cx, spectrum, axis, (bins) => dft(asPairs(values), shape, axis, { bins }));
  },
  /** It is the inverse of `rfft`, which has a check of its own. */
  async irfft(cx, shape, axis, precision) {
    const values = noise(sizeOf(shape));
    const spectrum = rfft(cx.tensor(values, shape, precision), { axis });
    return relativeError(await irfft(spectrum, { axis, n: shape[axis] }).read(), values);
  },
};

async function compareBins(cx, spectrum, axis, expectedAt) {
  const n = spectrum.shape[axis];
  const bins = n <= 1024 ? range(n) : [...range(20).map((i) => (i * 1_000_003) % n), n - 1];
  const whole = await spectrum.compute();
  return relativeError(await whole.take(bins, { axis }).read(), expectedAt(bins));
}

const limits = { float32: 5e-7, float64: 1e-13 };
const all = Object.keys(errorOf);

function testEach(get, cases) {
  test.each(cases)('%s: %j along %i', async (_, shape, axis, names, precision = 'float32') => {
    for (const name of names)
      expect(await errorOf[name](get(), shape, axis, precision), name).toBeLessThan(
        limits[precision],
      );
  });
}

onCpu('transforms against the definition', (get) => {
  testEach(get, [
    ...[1, 2, 3, 4, 6, 7, 11, 13, 16, 26].map((n) => ['short lines', [5, n], 1, all]),
    ['powers of two', [3, 1024], 1, all],
    ['a last tile that is not full', [37, 64], 1, all, 'float64'],
    ['mixed radices', [2, 1001], 1, ['fft', 'rfft']],
    ['columns', [60, 37], 0, all],
    ['a short last axis', [3, 100, 3], 1, all, 'float64'],
    ['a prime', [3, 101], 1, all],
    ['twice a prime', [34, 21], 0, all, 'float64'],
    ['two passes', [2, 36_000], 1, ['ifft', 'rfft', 'irfft']],
    ['two passes down columns', [20_000, 3], 0, ['fft']],
    ['a prime whose square is past 32 bits', [70_001], 0, ['ifft', 'rfft']],
  ]);

  test("at 2^20, float32's error is within three times NumPy's", async () => {
    const values = noise(2 ** 21);
    const z = get().tensor(values, [2 ** 20], 'complex64');
    // The definition is too slow for all the bins. It vouches for float64, which stands in for it.
    const [exact, bins] = [await fft(z.astype('complex128')).compute(), [1, 654_321]];
    const sampled = relativeError(
      await exact.take(bins).read(),
      dft(values, [2 ** 20], 0, { bins }),
    );
    expect(sampled).toBeLessThan(limits.float64);
    const error = relativeError(await fft(z).read(), await exact.read());
    expect(error).toBeLessThan(3 * recorded.errorAtAMillion);
  });
});

onHardwareRow('transforms against the definition', (get) => {
  testEach(get, [
    ['a last tile that is not full', [37, 24], 1, ['rfft', 'irfft']],
    ['an odd length down columns', [15, 37], 0, ['rfft', 'irfft']],
    ['two passes', [2500], 0, ['fft']],
  ]);

  test('pairs that start at an odd element are read one by one', async () => {
    const values = noise(17);
    const spectrum = rfft(get().tensor(values).slice('1:'));
    const expected = dft(asPairs(values.slice(1)), [16], 0, { bins: range(9) });
    expect(relativeError(await spectrum.read(), expected)).toBeLessThan(limits.float32);
  });

  test('what fits in workgroup memory is one pass, with elementwise work fused in', () => {
    const passes = (expr) => expr.explain().kernels.map(({ name }) => name);
    const x = get().zeros([8, 4096]);
    expect(passes(fft(x.slice(':', ':2048').mul(2)))).toEqual(['fft']);
    expect(passes(rfft(x))).toEqual(['fft']);
    expect(passes(irfft(x, { n: 4096 }))).toEqual(['fft']);
    // The first makes the filter, which is one line.
    expect(passes(fft(x, { n: 1009 }))).toEqual(['fft', 'fft']);
  });
});

onEachBackend('transforms', (get, backend) => {
  const [real, complex, tolerance] =
    backend === 'cpu' ? ['float64', 'complex128', 1e-12] : ['float32', 'complex64', 2e-5];

  test.each(Object.entries(recorded.cases))("%s is NumPy's", async (text, expected) => {
    const inputs = Object.entries(recorded.inputs).map(([name, { values, shape, isComplex }]) => [
      name,
      get().tensor(values, shape, isComplex ? complex : real),
    ]);
    const result = get().formula(text, { ...signal, ...Object.fromEntries(inputs) });
    expect([result.shape, result.dtype]).toEqual([
      expected.shape,
      expected.isComplex ? complex : real,
    ]);
    expect(
      mismatch([await result.read()], [Float64Array.from(expected.values)], tolerance),
    ).toBeUndefined();
  });

  test('integers and bools are transformed as float32', async () => {
    const cx = get();
    for (const x of [cx.tensor(Uint8Array.of(1, 0, 0, 1)), cx.tensor([true, false, false, true])])
      expect(await rfft(x).abs().read()).toEqual(Float32Array.of(2, Math.SQRT2, 0));
  });

  test('a NaN or an infinity stays in its own line', async () => {
    const x = get().tensor([1, NaN, 3, 4, 1, 2, 3, 4, Infinity, 2, 3, 4], [3, 4]);
    const bins = [...(await rfft(x).real().read())];
    expect(bins.slice(3, 6)).toEqual([10, -2, -2]);
    expect([bins[0], bins[6]]).toEqual([NaN, Infinity]);
  });

  test('an empty batch is empty, and an empty line can be padded', async () => {
    const cx = get();
    expect(fftn(cx.zeros([0, 4]), { axes: [1] }).shape).toEqual([0, 4]);
    expect((await irfft(cx.zeros([0, 3])).read()).length).toBe(0);
    expect([...(await fft(cx.zeros([0]), { n: 2 }).read())]).toEqual([0, 0, 0, 0]);
    expect([...(await fftn(cx.tensor(3)).read())]).toEqual([3, 0]);
  });

  test('a length may depend on data', async () => {
    const x = get().tensor([1, -5, 2, 3, -5, 4]);
    const kept = x.compact(x.gt(0));
    expect(rfft(kept).shape).toEqual([null]);
    expect([...(await rfft(kept).real().read())]).toEqual([10, -2, -2]);
    expect([...(await irfft(rfft(kept)).read())]).toEqual([1, 2, 3, 4]);
    expect([...(await fftshift(kept).read())]).toEqual([3, 4, 1, 2]);
    expect([...(await slidingWindows(kept, 3).read())]).toEqual([1, 2, 3, 2, 3, 4]);
    expect(await codeOf(() => fft(x.compact(x.gt(9))).read())).toBe('shape');
  });

  test('slices of other lengths and places do not share a wrong plan', async () => {
    const values = noise(12);
    const x = get().tensor(values);
    for (const [start, end] of [
      [0, 4],
      [1, 5],
      [2, 6],
      [2, 5],
      [0, 2],
    ]) {
      const expected = dft(asPairs(values.slice(start, end)), [end - start], 0);
      const actual = await fft(x.slice(`${start}:${end}`)).read();
      expect(relativeError(actual, expected)).toBeLessThan(limits.float32);
    }
  });

  test('a result can be assigned to its own input, and be the step of a loop', async () => {
    const cx = get();
    const z = cx.tensor([1, 0, 2, 0, 3, 0, 4, 0], [4], 'complex64');
    z.assign(fft(z));
    expect([...(await z.real().read())]).toEqual([10, -2, -2, -2]);
    const { y } = cx.loop({ y: z }, (state) => ({ y: fft(state.y) }), { times: 3 });
    expect([...(await y.real().read())]).toEqual([16, 32, 48, 64]);
  });
});

test('a transform has the same bits on 1, 2 and 5 threads', async () => {
  const results = [];
  for (const threads of [1, 2, 5]) {
    const cx = await createContext({ backend: 'cpu', threads });
    results.push(await rfftn(cx.tensor(noise(300 * 256), [300, 256])).read());
    await cx.dispose();
  }
  for (const other of results.slice(1)) expect(mismatch([other], [results[0]], 0)).toBeUndefined();
});

onCpu('bad input', (get) => {
  test.each([
    [(x) => fft(x, { n: 0 }), 'fft: n must be a whole number from 1 up, not 0.'],
    [(x) => fft(x, 8), 'fft: expected an object of options'],
    [(x) => fft(x, { axis: 2 }), 'fft: [2, 1] has no axis 2.'],
    [(x) => fft(x, { axes: [0] }), 'fft has no option axes.'],
    [(x) => ifft(x, { norm: 'unit' }), "ifft: norm must be one of 'backward', 'ortho', 'forward'"],
    [(x) => rfft(fft(x)), 'rfft: it needs real numbers'],
    [(x) => irfft(x), 'irfft: axis 1 of [2, 1] makes a signal of no points.'],
    [(x) => fftn(x, { axes: [0, 0] }), 'fftn: an axis is repeated'],
    [(x) => fftn(x, { s: [2], axes: [0, 1] }), 'fftn: the 1 lengths of s do not match 2 axes.'],
    [(x) => fftn(x, { s: [2, 2, 2] }), 'fftn: s has 3 lengths, too many for [2, 1].'],
    [(x) => irfftn(x, { axes: [] }), 'irfftn: it needs at least one axis'],
    [(x) => fft(x, { n: 2 ** 30 }), 'past the limit'],
    [() => fft([1, 2]), 'fft: one of its arrays must be an expression'],
    [(x) => slidingWindows(x, 2), 'a window of 2 is longer than axis 1 of [2, 1].'],
    [(x) => slidingWindows(x, 1, { step: 0 }), 'a step must be a whole number from 1 up'],
    [(x) => slidingWindows(x, [1, 1], { axis: 0 }), '2 sizes do not match 1 axes.'],
    [(x) => get().assign([[slidingWindows(x, 1), 0]]), 'must be a tensor or a view of one'],
    [() => signal.fftfreq(4, 0), 'must not be 0'],
    [() => signal.hanning(8, false), 'hanning: it takes only a length. For a periodic window'],
    [() => get().formula('blackman(8, sym=False)', { ...signal }), 'it takes only a length'],
    [() => signal.hanning(2.5), 'hanning: the length must be a whole number'],
  ])('is refused by name: %#', (action, message) => {
    expect(() => action(get().zeros([2, 1]))).toThrow(message);
  });
});

describe('plain arrays', () => {
  test.each(recorded.plain)("%s(%j) is NumPy's", (name, args, expected) => {
    expect(mismatch([signal[name](...args)], [Float64Array.from(expected)], 1e-15)).toBeUndefined();
  });

  test('the next fast length is the least even one with no prime factor past 5', () => {
    const isFast = (n) =>
      n === 1 || [2, 3, 5].some((prime) => n % prime === 0 && isFast(n / prime));
    const fast = range(300)
      .map((i) => 2 * i + 2)
      .filter(isFast);
    for (const n of range(500)) expect(nextFastLength(n)).toBe(fast.find((length) => length >= n));
  });
});

test('a shift of plain frequencies is a plain array', () => {
  const ascending = fftshift(signal.fftfreq(5, 0.2));
  expect(ascending).toEqual([-2, -1, 0, 1, 2]);
  expect(signal.ifftshift(ascending)).toEqual([0, 1, 2, -2, -1]);
  expect([fftshift([7]), fftshift([])]).toEqual([[7], []]);
});
