// TensorFlow.js, on its wasm or its WebGPU back end. It turns its threads off in Node.
import * as tf from '@tensorflow/tfjs-core';
import { gradientOfBlur } from './blur-weights.js';

const jobs = {
  copy: ({ x }) => tf.add(x, 0.5),
  lookup({ T, x }) {
    const indices = tf.mod(tf.cast(x, 'int32'), tf.scalar(T.size, 'int32'));
    // Each back end gets the faster of the two ways to gather.
    const found =
      tf.getBackend() === 'wasm'
        ? tf.gatherND(T, tf.expandDims(indices, 1))
        : tf.gather(T, indices);
    return tf.sub(tf.mul(found, 5), 3);
  },
  argmin: ({ x }) => tf.argMin(x),
  scan: ({ x }) => tf.cumsum(x),
  matmul: ({ A, B }) => tf.matMul(A, B),
  relax({ B, R, I, D }) {
    const growth = tf.mul(B, tf.sub(R, tf.matMul(I, B)));
    return tf.sub(tf.add(growth, tf.matMul(B, D)), tf.mul(B, 0.1));
  },
  wave: ({ x }) => tf.add(tf.mul(tf.exp(tf.mul(tf.square(x), -1 / 8)), tf.cos(x)), tf.sqrt(x)),
  blur({ image }) {
    const channels = image.shape[2];
    const [down, across] = gradientOfBlur(image, (x, weights, size) => {
      const each = weights.flatMap((weight) => new Array(channels).fill(weight));
      return tf.depthwiseConv2d(x, tf.tensor(each, [...size, channels, 1]), 1, 'same');
    });
    return tf.sqrt(tf.add(tf.square(down), tf.square(across)));
  },
  stencil({ a }) {
    const size = a.shape.map((side) => side - 2);
    const view = (row, column) => tf.slice(a, [row, column], size);
    return tf.addN([view(0, 1), view(2, 1), view(1, 0), view(1, 2)]);
  },
  'transpose/add': ({ a }) => tf.add(tf.transpose(a), 1),
  'sum/columns': ({ a }) => tf.sum(a, 0),
  'bincount/plain': ({ keys }) => tf.bincount(keys, tf.zeros([0]), 4096),
  'bincount/weighted': ({ keys, w }) => tf.bincount(keys, w, 1000),
  // It has no sort, and topk gives the largest first.
  sort: ({ x }) => tf.reverse(tf.topk(x, x.size).values),
  'matmul/shallow': ({ A, B }) => tf.matMul(A, B),
  // By |c|^2 - 2 p.c, since a sum of squared differences would take a workgroup for every pair.
  'nearest/3d'({ points, centres }) {
    const [b, bias] = [tf.mul(centres, -2), tf.sum(tf.square(centres), 1)];
    return tf.argMin(tf.fused.matMul({ a: points, b, transposeB: true, bias }), 1);
  },
};

const firstColumn = (x) => tf.squeeze(tf.slice(x, [0, 0], [-1, 1]));

/** Asynchronous, so it cannot run inside `tidy`. */
async function compact({ x }) {
  const mask = tf.tidy(() => tf.less(x.rank === 1 ? x : firstColumn(x), 0.5));
  const kept = await tf.booleanMaskAsync(x, mask);
  mask.dispose();
  return kept;
}

/** It has no sized compaction, so the exact one is cut or padded to half of the input's length. */
async function compactSized({ x }) {
  const [kept, size] = [await compact({ x }), x.size / 2];
  const fitted = kept.size < size ? tf.pad(kept, [[0, size - kept.size]]) : tf.slice(kept, 0, size);
  kept.dispose();
  return fitted;
}

const compactions = { compact, 'compact/rows': compact, 'compact/sized': compactSized };

async function start(name) {
  if (!(await tf.setBackend(name))) throw new Error(`its ${name} back end did not start`);
}

async function startWasm() {
  const wasm = await import('@tensorflow/tfjs-backend-wasm');
  if (globalThis.document) wasm.setWasmPaths('/tfjs/');
  // It takes at most half of the cores that it sees, so it is shown twice as many.
  const cores = globalThis.navigator.hardwareConcurrency;
  Object.defineProperty(globalThis.navigator, 'hardwareConcurrency', { value: 2 * cores });
  wasm.setThreadsCount(cores);
  await start('wasm');
  return { setup: `wasm, threads: ${wasm.getThreadsCount()}`, waitForDevice: () => undefined };
}

async function startWebgpu() {
  await import('@tensorflow/tfjs-backend-webgpu');
  await start('webgpu');
  const backend = tf.backend();
  // Waits for the device without the read-back that `data()` would add.
  function waitForDevice() {
    backend.ensureCommandEncoderReady();
    backend.endComputePassEncoder();
    backend.submitQueue();
    return backend.queue.onSubmittedWorkDone();
  }
  return { setup: 'WebGPU', waitForDevice };
}

export async function prepare(job, inputs, backend) {
  const compaction = compactions[job];
  if (!compaction && !jobs[job]) throw new Error('has no such operation');
  tf.enableProdMode();
  const { setup, waitForDevice } = await (backend === 'gpu' ? startWebgpu() : startWasm());
  const tensors = Object.fromEntries(
    Object.entries(inputs).map(([name, { data, shape }]) => [name, tf.tensor(data, shape)]),
  );
  let result;
  return {
    setup,
    async run() {
      result?.dispose();
      result = compaction ? await compaction(tensors) : tf.tidy(() => jobs[job](tensors));
      await (result.rank === 0 ? result.data() : waitForDevice());
    },
    read: async () => [await result.data()],
  };
}
