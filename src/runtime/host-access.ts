// The jobs that let the application write or map a tensor's values on the host.
import { wait, type Coroutine, type MaybePromise } from '../coroutine.js';
import { viewAs, type TypedArray } from '../tensor/dtype.js';
import type { Executor } from './executor.js';
import type { Handle } from './storage.js';

export function write(executor: Executor, handle: Handle, values: TypedArray): Coroutine {
  return modify(executor, handle, (view) => view.set(values));
}

export function* map<T>(
  executor: Executor,
  handle: Handle,
  callback: (view: TypedArray) => MaybePromise<T>,
): Coroutine<T> {
  yield* executor.hardware.throwGpuFault();
  const storage = executor.registry.storageOf(handle);
  storage.checkValid();
  yield* executor.host.fetch(storage);
  // Always a promise, so that one from another realm or library is awaited too.
  return yield* modify(executor, handle, async (view) => callback(view));
}

/** The host copy becomes the current one even if `change` throws, since it may have written some. */
function* modify<T>(
  { host, registry }: Executor,
  handle: Handle,
  change: (view: TypedArray) => MaybePromise<T>,
): Coroutine<T> {
  const storage = registry.storageOf(handle);
  const block = storage.host ?? host.acquire([storage.bytes])[0];
  const view = viewAs(storage.dtype, host.allocator.bytes(block, storage.bytes));
  try {
    return yield* wait(change(view));
  } finally {
    const uploading = host.commit(storage, block);
    if (uploading) yield uploading;
  }
}
