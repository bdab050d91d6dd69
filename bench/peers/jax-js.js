// jax-js under jit, on its wasm or its WebGPU device. Its threads need Web Workers.
// Every call consumes its arguments, and `.ref` lends one instead.
import { defaultDevice, init, jit, lax, numpy as np } from '@jax-js/jax';
import { gradientOfBlur } from './blur-weights.js';

const jobs = {
  copy: ({ x }) => x.add(0.5),
  fftn({ pairs }) {
    const [real, imag] = [pairs.ref.slice([], [], 0), pairs.slice([], [], 1)];
    return np.stack(Object.values(np.fft.fftn({ real, imag })), -1);
  },
  spectrogram({ signal, taper }) {
    const halves = signal.reshape([-1, taper.size / 2]);
    const windows = np.concatenate([halves.ref.slice([0, -1]), halves.slice([1])], 1);
    const { real, imag } = np.fft.rfft(windows.mul(taper));
    return np.sqrt(np.square(real).add(np.square(imag)));
  },
  lookup: ({ T, x }) => np.take(T, x.astype(np.int32).mod(T.size)).mul(5).sub(3),
  argmin: ({ x }) => np.argmin(x),
  scan: ({ x }) => np.cumsum(x),
  matmul: ({ A, B }) => np.matmul(A, B),
  relax({ B, R, I, D }) {
    const growth = B.ref.mul(R.sub(np.matmul(I, B.ref)));
    return growth.add(np.matmul(B.ref, D)).sub(B.mul(0.1));
  },
  wave: ({ x }) =>
    np
      .exp(np.square(x.ref).mul(-1 / 8))
      .mul(np.cos(x.ref))
      .add(np.sqrt(x)),
  // The channels are a batch of images of one channel.
  blur({ image }) {
    const planes = np.expandDims(np.transpose(image, [2, 0, 1]), 1);
    const [down, across] = gradientOfBlur(planes, (x, weights, size) =>
      lax.conv(x.ref, np.array(weights).reshape([1, 1, ...size]), [1, 1], 'SAME'),
    );
    return np.transpose(np.sqrt(np.square(down).add(np.square(across))), [2, 3, 0, 1]);
  },
  stencil: ({ a }) =>
    a.ref
      .slice([0, -2], [1, -1])
      .add(a.ref.slice([2], [1, -1]))
      .add(a.ref.slice([1, -1], [0, -2]))
      .add(a.slice([1, -1], [2])),
  solve: ({ A, b }) => np.linalg.solve(A, b),
  'solve-3x3': ({ A, b }) => np.linalg.solve(A, b),
  cholesky: ({ A }) => np.linalg.cholesky(A, { symmetrizeInput: false }),
  'eigh-3x3': ({ A }) => np.linalg.eigh(A, { symmetrizeInput: false }),
  pca({ x }) {
    const centred = x.ref.sub(np.mean(x, 0));
    const [values, vectors] = np.linalg.eigh(np.matmul(np.transpose(centred.ref), centred.ref));
    values.dispose();
    return np.matmul(centred, np.flip(vectors, 1).slice([], [0, 2]));
  },
  'transpose/add': ({ a }) => np.transpose(a).add(1),
  'sum/columns': ({ a }) => np.sum(a, 0),
  sort: ({ x }) => np.sort(x),
  'matmul/shallow': ({ A, B }) => np.matmul(A, B),
  'nearest/3d': ({ points, centres }) =>
    np.argmin(np.square(points.slice([], null).sub(centres)).sum(2), 1),
};

export async function prepare(job, inputs, backend) {
  if (job === 'compact') throw new Error('has no result of data-dependent length');
  if (!jobs[job]) throw new Error('has no such operation');
  const device = backend === 'gpu' ? 'webgpu' : 'wasm';
  if (!(await init(device)).includes(device)) throw new Error(`its ${device} device did not start`);
  defaultDevice(device);
  const arrays = Object.entries(inputs).map(([name, { data, shape }]) => [
    name,
    np.array(data, { shape }),
  ]);
  // Its jit refuses a triangular solve.
  const isEager = job.startsWith('solve');
  const compiled = isEager ? jobs[job] : jit(jobs[job]);
  const threads = globalThis.Worker ? globalThis.navigator.hardwareConcurrency : 1;
  let results = [];
  return {
    setup: (backend === 'gpu' ? 'WebGPU' : `wasm, threads: ${threads}`) + (isEager ? '' : ', jit'),
    async run() {
      for (const result of results) result.dispose();
      const lent = Object.fromEntries(arrays.map(([name, array]) => [name, array.ref]));
      results = [compiled(lent)].flat();
      for (const result of results) await result.blockUntilReady();
    },
    read: () => Promise.all(results.map((result) => result.ref.data())),
  };
}
