// Moves bytes between the host and the device. No command has size zero: Deno aborts on one.
import { drive, wait, type Coroutine } from '../coroutine.js';
import type { TimeSlice } from '../time-slice.js';
import { isShared } from '../tensor/dtype.js';
import { roundUp } from '../tensor/shape.js';
import { BufferPool } from './buffer-pool.js';
import type { Commands } from './commands.js';
import { MAP_READ, Usage } from './device.js';
import { polled } from './waits.js';

export class Transfers {
  readonly staging: BufferPool;

  constructor(
    private readonly device: GPUDevice,
    private readonly commands: Commands,
    private readonly timeSlice: TimeSlice,
  ) {
    this.staging = new BufferPool(device, commands, Usage.mapRead | Usage.copyDst);
  }

  *upload(buffer: GPUBuffer, bytes: Uint8Array): Coroutine {
    if (bytes.length === 0) return;
    yield* this.timeSlice.inChunks(bytes.length, (start, end) => {
      let chunk = bytes.subarray(start, end);
      // A write is whole words, and not every implementation reads from shared memory.
      if (chunk.length % 4 !== 0 || isShared(chunk)) {
        chunk = new Uint8Array(roundUp(chunk.length, 4));
        chunk.set(bytes.subarray(start, end));
      }
      // A write jumps ahead of whatever is recorded and not yet submitted.
      this.commands.submit();
      this.commands.inErrorScopes(() =>
        this.device.queue.writeBuffer(
          buffer,
          start,
          chunk.buffer as ArrayBuffer,
          chunk.byteOffset,
          chunk.length,
        ),
      );
    });
  }

  /** Ends once the copy is submitted. The promise that it gives resolves when `into` is filled. */
  *download(buffer: GPUBuffer, into: Uint8Array): Coroutine<Promise<void>> {
    if (into.length === 0) return Promise.resolve();
    const size = roundUp(into.length, 4);
    const [staging] = yield* wait(this.staging.acquire([size]));
    this.commands.encoder().copyBufferToBuffer(buffer, 0, staging, 0, size);
    this.commands.submit();
    return this.readStaging(staging, size, into);
  }

  private async readStaging(staging: GPUBuffer, size: number, into: Uint8Array): Promise<void> {
    await polled(this.device, staging.mapAsync(MAP_READ, 0, size));
    const mapped = new Uint8Array(staging.getMappedRange(0, size), 0, into.length);
    await drive(this.timeSlice.copy(mapped, into));
    staging.unmap();
    this.staging.release(staging);
  }
}
