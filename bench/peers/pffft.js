// PFFFT, a C library, in its wasm SIMD build. Lines are read and written in its own heap.
import load from '@echogarden/pffft-wasm/simd';
import { byLines } from './by-lines.js';

const [REAL, COMPLEX, FORWARD] = [0, 1, 0];

export async function prepare(job, inputs) {
  const pffft = await load(globalThis.document ? { locateFile: (name) => `/pffft/${name}` } : {});
  function planOf(kind, n, floats) {
    const setup = pffft._pffft_new_setup(n, kind);
    const [from, to, work] = [0, 1, 2].map(() => pffft._pffft_aligned_malloc(4 * floats));
    const [input, output] = [from, to].map((at) => pffft.HEAPF32.subarray(at / 4, at / 4 + floats));
    const run = () => pffft._pffft_transform_ordered(setup, from, to, work, FORWARD);
    // It keeps the highest bin where the lowest would have its imaginary part.
    return { input, output, lastBin: 1, run };
  }
  const plans = {
    realPlan: (n) => planOf(REAL, n, n),
    complexPlan: (n) => planOf(COMPLEX, n, 2 * n),
  };
  return { setup: 'wasm SIMD, threads: 1', ...byLines(job, inputs, plans) };
}
