// Moves a tensor's values, or its buffer, between the library and the application.
import { LaneworkError } from '../errors.js';
import { after } from '../eventually.js';
import { dtypeError } from '../expr/promotion.js';
import type { GpuBackend } from '../gpu/backend.js';
import { Usage } from '../gpu/device.js';
import { throwFault } from '../runtime/executor.js';
import { disposedTensor } from '../runtime/request.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Handle } from '../runtime/storage.js';
import { bytesPerElement, newArray, type DType, type TypedArray } from '../tensor/dtype.js';
import { castValues, flatten, type HostData } from '../tensor/host-data.js';
import { formatShape, sameShape, shapeError, sizeOf, type Shape } from '../tensor/shape.js';

function checkUsable(runtime: Runtime, operation: string, handle: Handle): void {
  runtime.checkOpen(operation);
  if (handle.disposed) throw disposedTensor(operation, handle);
}

function gpuFor({ hardware }: Runtime, operation: string, dtype: DType): GpuBackend {
  if (dtype === 'float64') throw dtypeError(operation, 'the GPU has no float64. Use float32.');
  if (hardware.gpu) return hardware.gpu;
  const why = hardware.info.notes.join(' ') || "The backend is 'cpu'.";
  throw new LaneworkError('unavailable', `${operation}: this context has no GPU. ${why}`);
}

export function writeTensor(runtime: Runtime, handle: Handle, shape: Shape, data: HostData): void {
  checkUsable(runtime, 'write', handle);
  const flat = flatten('write', data);
  if (
    flat.values.length !== handle.length ||
    (flat.shape.length > 1 && !sameShape(flat.shape, shape))
  ) {
    throw shapeError(
      'write',
      `the data is ${formatShape(flat.shape)}, but the tensor is ${formatShape(shape)}.`,
    );
  }
  let values = castValues(flat, handle.dtype);
  if (!runtime.queue.idle && values === flat.values) {
    const snapshot = newArray(handle.dtype, values.length);
    snapshot.set(values);
    values = snapshot;
  }
  runtime.issue(() => runtime.evaluator.onHost(handle, true, (view) => view.set(values)));
}

export function mapTensor<T>(
  runtime: Runtime,
  handle: Handle,
  touch: (view: TypedArray) => T | Promise<T>,
): Promise<T> {
  checkUsable(runtime, 'map', handle);
  const { evaluator } = runtime;
  return runtime.observe(() =>
    after(
      after(throwFault(runtime.hardware), () =>
        evaluator.onHost(handle, false, async (view) => touch(view)),
      ),
      (done) => ({ done }),
    ),
  );
}

export function lendBuffer(runtime: Runtime, handle: Handle): Promise<GPUBuffer> {
  checkUsable(runtime, 'gpuBuffer', handle);
  return runtime.observe(async () => {
    const { lend } = await import('../runtime/lend.js');
    await runtime.hardware.reopening;
    return { done: await lend(runtime, gpuFor(runtime, 'gpuBuffer', handle.dtype), handle) };
  });
}

export function borrowBuffer(
  runtime: Runtime,
  buffer: GPUBuffer,
  shape: Shape,
  dtype: DType,
): Handle {
  runtime.checkOpen('wrap');
  const owner = gpuFor(runtime, 'wrap', dtype);
  const needed = Usage.storage | Usage.copySrc | Usage.copyDst;
  if ((buffer?.usage & needed) !== needed) {
    throw new LaneworkError(
      'unavailable',
      'wrap: it needs a GPUBuffer with STORAGE, COPY_SRC and COPY_DST usage.',
    );
  }
  const bytes = sizeOf(shape) * bytesPerElement(dtype);
  const takes = `${formatShape(shape)} of ${dtype} takes ${bytes} bytes`;
  if (buffer.size < bytes) throw shapeError('wrap', `${takes}, but the buffer has ${buffer.size}.`);
  if (bytes % 4 !== 0) {
    throw shapeError(
      'wrap',
      `${takes}, but WebGPU writes 4 at a time. Wrap a multiple of 4, and slice it.`,
    );
  }
  const storage = runtime.ledger.create(dtype, sizeOf(shape));
  storage.device = { owner, buffer, shared: 'borrowed', batch: -1 };
  return runtime.track(storage, true);
}
