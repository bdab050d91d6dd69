import type { GpuBackend } from '../gpu/backend.js';
import { roundUp } from '../tensor/shape.js';
import type { Runtime } from './runtime.js';
import type { Handle } from './storage.js';

/** Moves a tensor's values to a buffer of their own, which stays theirs until they are disposed. */
export async function lend(
  { ledger, executor }: Runtime,
  gpu: GpuBackend,
  handle: Handle,
): Promise<GPUBuffer> {
  const storage = ledger.storageOf(handle);
  if (storage.broken) throw storage.broken;
  await executor.placeOn(gpu).fetch(storage);
  const old = storage.device!;
  if (!old.shared) {
    const [buffer] = await gpu.pool.create([roundUp(storage.bytes || 1, 16)]);
    gpu.commands.encoder().copyBufferToBuffer(old.buffer, 0, buffer, 0, roundUp(storage.bytes, 4));
    gpu.pool.release(old.buffer);
    storage.device = { ...old, buffer, shared: 'lent' };
    executor.placeOn(gpu).adopt(storage, buffer);
  }
  gpu.commands.submit();
  return storage.device!.buffer;
}
