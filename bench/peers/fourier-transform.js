// fourier-transform: split radix for real values, in plain JavaScript. It keeps the two parts apart.
import { cfft, fft } from 'fourier-transform';
import { byLines } from './by-lines.js';

function interleave(re, im, pairs) {
  for (let i = 0; i < re.length; i++) {
    pairs[2 * i] = re[i];
    pairs[2 * i + 1] = im[i];
  }
}

function realPlan(n) {
  const [input, output, re, im] = [n, n + 2, n / 2 + 1, n / 2 + 1].map((k) => new Float64Array(k));
  const parts = [re, im];
  return { input, output, lastBin: n, run: () => (fft(input, parts), interleave(re, im, output)) };
}

function complexPlan(n) {
  const [pairs, re, im] = [new Float32Array(2 * n), new Float64Array(n), new Float64Array(n)];
  function run() {
    for (let i = 0; i < n; i++) {
      re[i] = pairs[2 * i];
      im[i] = pairs[2 * i + 1];
    }
    cfft(re, im);
    interleave(re, im, pairs);
  }
  return { input: pairs, output: pairs, run };
}

export const prepare = async (job, inputs) => ({
  setup: 'JavaScript, float64, threads: 1',
  ...byLines(job, inputs, { realPlan, complexPlan }),
});
