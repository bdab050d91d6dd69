// fft.js: radix 4 in plain JavaScript, with its own transform for real values.
import FFT from 'fft.js';
import { byLines } from './by-lines.js';

function planOf(method, n, inputLength) {
  const [fft, input, output] = [new FFT(n), new Float64Array(inputLength), new Float64Array(2 * n)];
  return { input, output, lastBin: n, run: () => fft[method](output, input) };
}

const plans = {
  realPlan: (n) => planOf('realTransform', n, n),
  complexPlan: (n) => planOf('transform', n, 2 * n),
};

export const prepare = async (job, inputs) => ({
  setup: 'JavaScript, float64, threads: 1',
  ...byLines(job, inputs, plans),
});
