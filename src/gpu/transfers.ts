// Moves bytes between the host and the device.
import { after, type Eventually } from '../eventually.js';
import type { Pacer } from '../pacer.js';
import { roundUp } from '../tensor/shape.js';
import { BufferPool } from './buffer-pool.js';
import type { Commands } from './commands.js';
import { MAP_READ, Usage } from './device.js';

export class Transfers {
  readonly staging: BufferPool;

  constructor(
    private readonly device: GPUDevice,
    private readonly commands: Commands,
    private readonly pacer: Pacer,
  ) {
    this.staging = new BufferPool(device, commands, Usage.mapRead | Usage.copyDst);
  }

  upload(buffer: GPUBuffer, bytes: Uint8Array): Eventually {
    return this.pacer.inPieces(bytes.length, (start, end) => {
      let piece = bytes.subarray(start, end);
      // A write is whole words, and not every implementation reads from shared memory.
      if (piece.length % 4 !== 0 || !(piece.buffer instanceof ArrayBuffer)) {
        piece = new Uint8Array(roundUp(piece.length, 4));
        piece.set(bytes.subarray(start, end));
      }
      // A write jumps ahead of whatever is recorded and not yet submitted.
      this.commands.submit();
      this.commands.watched(() =>
        this.device.queue.writeBuffer(
          buffer,
          start,
          piece.buffer as ArrayBuffer,
          piece.byteOffset,
          piece.length,
        ),
      );
    });
  }

  /** Resolves once the copy has its place in the queue. `done` resolves when `into` is filled. */
  download(buffer: GPUBuffer, into: Uint8Array): Eventually<{ done: Promise<void> }> {
    const size = roundUp(into.length, 4);
    return after(this.staging.acquire([size]), ([staging]) => {
      this.commands.encoder().copyBufferToBuffer(buffer, 0, staging, 0, size);
      this.commands.submit();
      return { done: this.collect(staging, size, into) };
    });
  }

  private async collect(staging: GPUBuffer, size: number, into: Uint8Array): Promise<void> {
    await staging.mapAsync(MAP_READ, 0, size);
    const mapped = new Uint8Array(staging.getMappedRange(0, size), 0, into.length);
    await this.pacer.copy(mapped, into);
    staging.unmap();
    this.staging.release(staging);
  }
}
