// Checks the calls that hand a tensor's values or its buffer to the application, and queues them.
import { map, write } from '../runtime/host-access.js';
import type { Runtime } from '../runtime/runtime.js';
import { exportBuffer } from '../runtime/shared-buffers.js';
import type { Handle } from '../runtime/storage.js';
import { newArray, type TypedArray } from '../tensor/dtype.js';
import { castValues, flatten, type HostData } from '../tensor/host-data.js';
import { formatShape, sameShape, shapeError, type Shape } from '../tensor/shape.js';

function checkUsable(runtime: Runtime, operation: string, handle: Handle): void {
  runtime.checkOpen(operation);
  handle.checkAlive(operation);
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
  // The caller may change `data` before a queued job reads it.
  if (!runtime.queue.idle && values === flat.values) {
    const snapshot = newArray(handle.dtype, values.length);
    snapshot.set(values);
    values = snapshot;
  }
  runtime.issue(write(runtime.executor, handle, values));
}

export function mapTensor<T>(
  runtime: Runtime,
  handle: Handle,
  callback: (view: TypedArray) => T | Promise<T>,
): Promise<T> {
  checkUsable(runtime, 'map', handle);
  return runtime.issueAndWait(map(runtime.executor, handle, callback));
}

export function bufferOfTensor(runtime: Runtime, handle: Handle): Promise<GPUBuffer> {
  checkUsable(runtime, 'gpuBuffer', handle);
  return runtime.issueAndWait(exportBuffer(runtime.executor, handle));
}
