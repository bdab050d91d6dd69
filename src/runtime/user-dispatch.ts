// The job that dispatches a user's shader, in order with the rest of a context's work.
import type { DispatchPass } from '../backend.js';
import { wait, type Coroutine, type MaybePromise } from '../coroutine.js';
import type { Label } from '../gpu/backend.js';
import type { Executor } from './executor.js';
import { fetchAll } from './memory.js';
import type { Handle } from './storage.js';

export interface UserDispatch extends Label {
  readonly tensors: readonly { readonly handle: Handle; readonly written: boolean }[];
  /** Compiles for the device, which is a new one after a loss. */
  prepare(device: GPUDevice): MaybePromise;
  /** A buffer may be longer than its tensor, so bind it with a size. WebGPU errors are caught. */
  encode(pass: DispatchPass, buffers: readonly GPUBuffer[]): void;
}

export function* dispatchUserShader(executor: Executor, dispatch: UserDispatch): Coroutine {
  const { name, grid, block, bytes, tensors } = dispatch;
  const { hardware, registry } = executor;
  while (hardware.reopening) yield hardware.reopening;
  const { gpu } = hardware;
  if (!gpu) throw hardware.unavailable(`${name}: there is no GPU.`);

  const memory = executor.memoryOf(gpu);
  const storages = tensors.map(({ handle }) => registry.storageOf(handle));
  for (const storage of storages) storage.checkValid();
  yield* fetchAll(memory, storages);
  yield* wait(dispatch.prepare(gpu.device));

  const buffers = storages.map((storage) => memory.bufferOf(storage)!);
  const record = (beginPass: () => DispatchPass): void => {
    gpu.commands.inErrorScopes(() => dispatch.encode(beginPass(), buffers));
    tensors.forEach(({ written }, i) => written && memory.commit(storages[i], buffers[i]));
  };
  // Alone in its submit, so that its errors invalidate no other work.
  gpu.commands.submit();
  yield* wait(gpu.dispatch(() => ({ name, grid, block, bytes }), record));
  gpu.commands.submit();
}
