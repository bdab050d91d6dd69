// onnxruntime-web's wasm provider on every core, with all graph optimisations.
import * as ort from 'onnxruntime-web';
import { gradientOfBlur } from './blur-weights.js';
import { buildModel, FLOAT, INT32, INT64 } from './onnx-model.js';

const int64s = (values, shape = [values.length]) => ({
  data: BigInt64Array.from(values, BigInt),
  shape,
});

const jobs = {
  copy: (op) => op('Add', ['x', 0.5]),
  lookup(op, int32, { T }) {
    const indices = op('Mod', [op('Cast', ['x'], { to: INT32 }), int32(T.data.length)]);
    op('Sub', [op('Mul', [op('Gather', ['T', indices]), 5]), 3]);
  },
  fftn(op) {
    // The first axis must be a batch.
    const batch = op('Unsqueeze', ['pairs', int64s([0])]);
    op('Squeeze', [op('DFT', [op('DFT', [batch], { axis: 2 })], { axis: 1 }), int64s([0])]);
  },
  spectrogram(op, int32, { taper }) {
    const batch = op('Unsqueeze', ['signal', int64s([0, 2])]);
    const bins = op('STFT', [batch, int64s([taper.data.length / 2], []), 'taper']);
    op('Squeeze', [op('ReduceL2', [bins], { axes: [3] }), int64s([0, 3])]);
  },
  argmin: (op) => op('ArgMin', ['x']),
  scan: (op, int32) => op('CumSum', ['x', int32(0)]),
  compact: (op) => op('Compress', ['x', op('Less', ['x', 0.5])]),
  matmul: (op) => op('MatMul', ['A', 'B']),
  relax(op) {
    const growth = op('Mul', ['B', op('Sub', ['R', op('MatMul', ['I', 'B'])])]);
    op('Sub', [op('Add', [growth, op('MatMul', ['B', 'D'])]), op('Mul', ['B', 0.1])]);
  },
  blur(op, int32, { image }) {
    const group = image.shape[2];
    const planes = op('Transpose', ['image'], { perm: [2, 0, 1] });
    const batch = op('Unsqueeze', [planes, { data: BigInt64Array.of(0n), shape: [1] }]);
    const squares = gradientOfBlur(batch, (x, weights, size) => {
      const data = Float32Array.from(new Array(group).fill(weights).flat());
      const pads = [...size, ...size].map((length) => length >> 1);
      return op('Conv', [x, { data, shape: [group, 1, ...size] }], { group, pads });
    }).map((slope) => op('Mul', [slope, slope]));
    op('Transpose', [op('Sqrt', [op('Add', squares)])], { perm: [2, 3, 1, 0] });
  },
  wave(op) {
    const envelope = op('Exp', [op('Mul', [op('Mul', ['x', 'x']), -1 / 8])]);
    op('Add', [op('Mul', [envelope, op('Cos', ['x'])]), op('Sqrt', ['x'])]);
  },
};

export async function prepare(job, inputs) {
  ort.env.wasm.numThreads = globalThis.navigator.hardwareConcurrency;
  if (globalThis.document) ort.env.wasm.wasmPaths = '/onnxruntime/';
  const model = buildModel(inputs, job === 'argmin' ? INT64 : FLOAT, (op, int32) =>
    jobs[job](op, int32, inputs),
  );
  const inference = await ort.InferenceSession.create(model, {
    executionProviders: ['wasm'],
    graphOptimizationLevel: 'all',
    enableCpuMemArena: true,
    enableMemPattern: true,
    logSeverityLevel: 3,
  });
  return {
    setup: `wasm, threads: ${ort.env.wasm.numThreads}`,
    run: async () => void (await inference.run({}, ['first'])),
    async read() {
      const { data } = (await inference.run({}, ['result'])).result;
      return [job === 'argmin' ? [Number(data[0])] : data];
    },
  };
}
