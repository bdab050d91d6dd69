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
  /** Copies on either side of the dispatch, for tensors that are bound as textures. */
  readonly copies?: {
    before(device: GPUDevice, encoder: GPUCommandEncoder, buffers: readonly GPUBuffer[]): void;
    after(encoder: GPUCommandEncoder, buffers: readonly GPUBuffer[]): void;
    /** Called once all is submitted, or has failed. */
    release(): void;
  };
}

export function* dispatchUserShader(executor: Executor, dispatch: UserDispatch): Coroutine {
  const { name, grid, block, bytes, tensors, copies } = dispatch;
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
  const { commands, device } = gpu;
  const record = (beginPass: () => DispatchPass): void => {
    commands.inErrorScopes(() => {
      copies?.before(device, commands.encoder(), buffers);
      dispatch.encode(beginPass(), buffers);
    });
    tensors.forEach(({ written }, i) => written && memory.commit(storages[i], buffers[i]));
  };
  // Alone in its submit, so that its errors invalidate no other work.
  commands.submit();
  try {
    yield* wait(gpu.dispatch(() => ({ name, grid, block, bytes }), record));
    copies?.after(commands.encoder(), buffers);
  } finally {
    commands.submit();
    copies?.release();
  }
}
