// numpy-ts, with a wasm heap large enough that no array falls back to JavaScript, and with
// temporaries disposed at once, as its documentation advises for tight loops. This version asks
// for Node 22, but runs on 20, and is much faster than the last one that does not ask.
import * as np from 'numpy-ts';

/** `t` marks an array as a temporary. */
const jobs = {
  copy: ({ x }) => np.add(x, 0.5),
  lookup({ T, x }, t) {
    const indices = t(np.mod(t(x.astype('int32')), T.size));
    // Several times faster than `take`.
    return np.subtract(t(np.multiply(t(np.take_along_axis(T, indices, 0)), 5)), 3);
  },
  fftn: ({ pairs }) => np.fft.fftn(pairs),
  spectrogram({ signal, taper }, t) {
    const halves = t(signal.reshape(-1, taper.size / 2));
    const windows = t(np.concatenate([t(halves.slice(':-1')), t(halves.slice('1:'))], 1));
    return np.abs(t(np.fft.rfft(t(np.multiply(windows, taper)))));
  },
  argmin: ({ x }) => np.argmin(x),
  scan: ({ x }) => np.cumsum(x),
  compact: ({ x }, t) => np.compress(t(np.less(x, 0.5)), x),
  matmul: ({ A, B }) => np.matmul(A, B),
  relax({ B, R, I, D }, t) {
    const growth = t(np.multiply(B, t(np.subtract(R, t(np.matmul(I, B))))));
    return np.subtract(t(np.add(growth, t(np.matmul(B, D)))), t(np.multiply(B, 0.1)));
  },
  solve: ({ A, b }) => np.linalg.solve(A, b),
  'solve-3x3': ({ A, b }) => np.linalg.solve(A, b),
  cholesky: ({ A }) => np.linalg.cholesky(A),
  'eigh-3x3': ({ A }) => Object.values(np.linalg.eigh(A)),
  pca({ x }, t) {
    const centred = t(np.subtract(x, t(np.mean(x, 0))));
    const { w, v } = np.linalg.eigh(t(np.matmul(t(np.transpose(centred)), centred)));
    t(w);
    return np.matmul(centred, t(np.take(t(v), [x.shape[1] - 1, x.shape[1] - 2], 1)));
  },
  wave({ x }, t) {
    const envelope = t(np.exp(t(np.multiply(t(np.square(x)), -1 / 8))));
    return np.add(t(np.multiply(envelope, t(np.cos(x)))), t(np.sqrt(x)));
  },
};

function resident(name, { data, shape }) {
  const array =
    name === 'pairs' ? np.zeros(shape.slice(0, -1), 'complex64') : np.zeros(shape, 'float32');
  array.data.set(data);
  return array;
}

export async function prepare(job, inputs) {
  np.configureWasm({ maxMemory: 2 ** 30 });
  const arrays = Object.fromEntries(
    Object.entries(inputs).map(([name, input]) => [name, resident(name, input)]),
  );
  let results = [];
  return {
    setup: 'wasm, threads: 1',
    run() {
      const temporaries = [];
      for (const result of results) result.dispose?.();
      results = [jobs[job](arrays, (array) => (temporaries.push(array), array))].flat();
      for (const array of temporaries) array.dispose();
    },
    read: () => results.map((result) => (typeof result === 'number' ? [result] : result.data)),
  };
}
