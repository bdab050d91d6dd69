// One case for each algorithm of the FFT's kernel, for every runtime. test/signal has the rest.
import { fft, ifft, rfft } from 'lanework/signal';
import { expect, test } from 'vitest';
import { uniform } from '../../bench/jobs/support/random.js';
import { range } from '../../src/tensor/shape.js';
import { asPairs, dft, relativeError } from '../signal/dft.js';
import { onEachBackend } from '../support/contexts.js';

onEachBackend('the FFT kernel', (context) => {
  test.each([
    ["all of a workgroup's memory", fft, 2048, {}],
    ['real values in pairs', rfft, 60, { bins: range(31) }],
    ['a prime, by a convolution', ifft, 17, { sign: 1, scale: 1 / 17 }],
  ])('transforms %s', async (_, transform, n, options) => {
    const values = uniform(3 * n, 1, -1, 1);
    const actual = await transform(context().tensor(values, [3, n])).read();
    expect(relativeError(actual, dft(asPairs(values), [3, n], 1, options))).toBeLessThan(5e-7);
  });
});
