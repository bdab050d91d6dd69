// Tensors whose GPUBuffer the application also holds: ours exported, or its own imported.
import { wait, type Coroutine } from '../coroutine.js';
import { LaneworkError } from '../errors.js';
import { dtypeError } from '../expr/promotion.js';
import type { GpuBackend } from '../gpu/backend.js';
import { Usage } from '../gpu/device.js';
import { bytesPerElement, type DType } from '../tensor/dtype.js';
import { formatShape, roundUp, shapeError, sizeOf, type Shape } from '../tensor/shape.js';
import type { Executor } from './executor.js';
import type { Hardware } from './hardware.js';
import type { Handle, Storage } from './storage.js';

function gpuFor(hardware: Hardware, operation: string, dtype: DType): GpuBackend {
  if (dtype === 'float64') throw dtypeError(operation, 'the GPU has no float64. Use float32.');
  if (hardware.gpu) return hardware.gpu;
  throw hardware.unavailable(`${operation}: this context has no GPU.`);
}

/** Moves a tensor's values out of the pool, to a buffer that is theirs until they are disposed. */
export function* exportBuffer(executor: Executor, handle: Handle): Coroutine<GPUBuffer> {
  const { hardware, registry } = executor;
  while (hardware.reopening) yield hardware.reopening;
  const gpu = gpuFor(hardware, 'gpuBuffer', handle.dtype);
  const memory = executor.memoryOf(gpu);
  const storage = registry.storageOf(handle);
  storage.checkValid();
  yield* memory.fetch(storage);
  const old = storage.device!;
  if (!old.shared) {
    const [buffer] = yield* wait(gpu.pool.create([roundUp(storage.bytes || 1, 16)]));
    const size = roundUp(storage.bytes, 4);
    if (size > 0) gpu.commands.encoder().copyBufferToBuffer(old.buffer, 0, buffer, 0, size);
    gpu.pool.release(old.buffer);
    storage.device = { ...old, buffer, shared: 'exported' };
    memory.commit(storage, buffer);
  }
  gpu.commands.submit();
  return storage.device!.buffer;
}

export function importBuffer(
  { hardware, registry }: Executor,
  buffer: GPUBuffer,
  shape: Shape,
  dtype: DType,
): Storage {
  const owner = gpuFor(hardware, 'wrap', dtype);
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
  const storage = registry.create(dtype, sizeOf(shape));
  storage.device = { owner, buffer, shared: 'imported', batch: -1 };
  return storage;
}
