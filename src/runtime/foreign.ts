// Runs a dispatch that is not the planner's, in order with the rest of a context's work.
import { LaneworkError } from '../errors.js';
import { after, inTurn, type Eventually } from '../eventually.js';
import type { Label } from '../gpu/backend.js';
import { disposedTensor } from './request.js';
import type { Runtime } from './runtime.js';
import type { Handle } from './storage.js';

export interface ForeignDispatch extends Label {
  readonly tensors: readonly { readonly handle: Handle; readonly written: boolean }[];
  /** Compiles for the device, which is a new one after a loss. */
  prepare?(device: GPUDevice): Eventually<unknown>;
  /** A buffer may be longer than its tensor, so bind it with a size. WebGPU errors are caught. */
  encode(pass: GPUComputePassEncoder, buffers: readonly GPUBuffer[], device: GPUDevice): void;
}

export function issueForeign(runtime: Runtime, dispatch: ForeignDispatch): void {
  const { name, grid, block, bytes, tensors } = dispatch;
  const { hardware, ledger, executor } = runtime;
  runtime.checkOpen(name);
  for (const { handle } of tensors) if (handle.disposed) throw disposedTensor(name, handle);
  const run = (): Eventually => {
    const { gpu } = hardware;
    if (!gpu)
      throw new LaneworkError(
        'unavailable',
        `${name}: there is no GPU. ${hardware.info.notes.join(' ')}`,
      );
    const place = executor.placeOn(gpu);
    const storages = tensors.map(({ handle }) => ledger.storageOf(handle));
    for (const { broken } of storages) if (broken) throw broken;
    const fetched = inTurn(storages, (storage) => place.fetch(storage));
    return after(
      after(fetched, () => dispatch.prepare?.(gpu.device)),
      () => {
        const buffers = storages.map((storage) => place.copyOf(storage)!);
        // Alone in its submit, so that its errors spoil no other work.
        gpu.commands.submit();
        const recorded = gpu.dispatch(
          () => ({ name, grid, block, bytes }),
          (begin) => {
            gpu.commands.watched(() => dispatch.encode(begin(), buffers, gpu.device));
            tensors.forEach(({ written }, i) => written && place.adopt(storages[i], buffers[i]));
          },
        );
        return after(recorded, () => gpu.commands.submit());
      },
    );
  };
  runtime.issue(() => after(hardware.reopening, run));
}
