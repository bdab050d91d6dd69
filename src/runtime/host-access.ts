// The jobs that let the application write or map a tensor's values on the host.
import { wait, type Coroutine, type MaybePromise } from '../coroutine.js';
import { viewAs, type TypedArray } from '../tensor/dtype.js';
import type { Executor } from './executor.js';
import type { Handle, Storage } from './storage.js';

export function* write(executor: Executor, handle: Handle, values: TypedArray): Coroutine {
  yield* modify(executor, executor.registry.storageOf(handle), (view) => view.set(values));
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
  return yield* modify(executor, storage, async (view) => callback(view));
}

/** The host copy becomes the current one even if `change` throws, since it may have written some. */
function* modify<T>(
  { host }: Executor,
  storage: Storage,
  change: (view: TypedArray) => MaybePromise<T>,
): Coroutine<T> {
  const block = storage.host ?? host.acquire([storage.bytes])[0];
  const view = viewAs(storage.dtype, host.allocator.bytes(block, storage.bytes));
  try {
    return yield* wait(change(view));
  } finally {
    yield* wait(host.commit(storage, block));
  }
}
