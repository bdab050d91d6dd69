import { defineJob, type Problem } from '../job.js';
import { fourierRace } from '../kernels/fourier.js';
import { fftLoop } from '../support/fft-loop.js';
import { lazily } from '../support/lazily.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

const example = lazily(() => import('../../../examples/spectrogram.js'));

function create([windows, size]: [number, number]): Problem {
  const [step, bins] = [size / 2, size / 2 + 1];
  const signal = uniform((windows + 1) * step, 1, -1, 1);
  const taper = new Float32Array(size).map((_, i) => Math.sin((Math.PI * i) / (size - 1)) ** 2);
  return {
    inputs: {
      signal: { data: signal, shape: [signal.length] },
      taper: { data: taper, shape: [size] },
    },
    tolerance: 1e-4,
    loop() {
      const [transform, z] = [fftLoop(size), new Float64Array(2 * size)];
      const out = new Float32Array(windows * bins);
      return filling([out], () => {
        for (let window = 0; window < windows; window++) {
          z.fill(0);
          for (let i = 0; i < size; i++) z[2 * i] = signal[window * step + i] * taper[i];
          transform(z);
          for (let k = 0; k < bins; k++)
            out[window * bins + k] = Math.sqrt(z[2 * k] ** 2 + z[2 * k + 1] ** 2);
        }
      });
    },
    lanework: (cx) => assigning(cx, example.get().spectrogram(cx.tensor(signal), size)),
  };
}

export const spectrogram = defineJob({
  name: 'spectrogram',
  sizes: { full: [256, 1024], test: [7, 64] },
  measurements: { workloads: {}, ...fourierRace },
  load: example.load,
  create,
});
