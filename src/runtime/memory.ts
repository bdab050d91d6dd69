// Host memory and device memory, behind one interface.
import type { Block } from '../../cpu-fallback/heap.js';
import { drive, wait, type Coroutine, type MaybePromise } from '../coroutine.js';
import type { GpuBackend } from '../gpu/backend.js';
import { newArray } from '../tensor/dtype.js';
import { roundUp } from '../tensor/shape.js';
import type { TimeSlice } from '../time-slice.js';
import type { Storage } from './storage.js';

export interface Memory<Buffer> {
  bufferOf(storage: Storage): Buffer | undefined;
  isCurrent(storage: Storage): boolean;
  /** Makes a current copy here, if there is none. */
  fetch(storage: Storage): Coroutine;
  /** All or nothing. The contents are unspecified. */
  acquire(sizes: readonly number[]): MaybePromise<Buffer[]>;
  release(buffer: Buffer): void;
  /** `buffer` holds new values, so any other copy is dropped, or updated if it is shared. */
  commit(storage: Storage, buffer: Buffer): MaybePromise;
}

export function* fetchAll(memory: Memory<unknown>, storages: readonly Storage[]): Coroutine {
  for (const storage of storages) yield* memory.fetch(storage);
}

export interface HostAllocator {
  readonly capacity: number;
  allocate(bytes: number): Block;
  release(block: Block): void;
  /** Releases all but a block's first `bytes`. */
  shrink(block: Block, bytes: number): Block;
  bytes(block: Block, length: number): Uint8Array;
  /** Zeroes a block's bytes from `start`, which is a multiple of 8, to `end` or a little beyond. */
  clear(block: Block, start: number, end: number): void;
}

/** Replaces the shared heap where wasm is forbidden. */
export function plainAllocator(): HostAllocator {
  type Plain = Block & { readonly data: Uint8Array };
  return {
    capacity: 2 ** 31,
    allocate: (size): Plain => ({ address: 0, size, data: newArray('uint8', size) }),
    release() {},
    shrink: (block) => block,
    clear: (block, start, end) => void (block as Plain).data.fill(0, start, end),
    bytes: (block, length) => (block as Plain).data.subarray(0, length),
  };
}

export function dropDeviceCopy(storage: Storage): void {
  if (!storage.device) return;
  const { owner, buffer, shared } = storage.device;
  storage.device = undefined;
  if (owner.loss || shared === 'imported') return;
  if (shared) owner.pool.destroy(buffer);
  else owner.pool.release(buffer);
}

export class HostMemory implements Memory<Block> {
  constructor(
    public allocator: HostAllocator,
    private readonly timeSlice: TimeSlice,
  ) {}

  bufferOf(storage: Storage): Block | undefined {
    return storage.host;
  }

  /** The application may have written to a shared buffer at any time. */
  isCurrent({ host, device }: Storage): boolean {
    return !!host && !device?.shared;
  }

  bytesOf(storage: Storage): Uint8Array {
    return this.allocator.bytes(storage.host!, storage.bytes);
  }

  *fetch(storage: Storage): Coroutine {
    if (this.isCurrent(storage)) return;
    const { device } = storage;
    const block = this.allocator.allocate(storage.bytes);
    const bytes = this.allocator.bytes(block, storage.bytes);
    try {
      if (device) {
        const download = yield* device.owner.download(device.buffer, bytes);
        yield download;
      } else if (!block.untouched) {
        yield* this.timeSlice.inChunks(bytes.length, (start, end) =>
          this.allocator.clear(block, start, end),
        );
      }
    } catch (error) {
      this.release(block);
      throw error;
    }
    this.drop(storage);
    storage.host = block;
    // The GPU may have reported an error during the download.
    storage.checkValid();
  }

  acquire(sizes: readonly number[]): Block[] {
    const blocks: Block[] = [];
    try {
      for (const bytes of sizes) blocks.push(this.allocator.allocate(bytes));
    } catch (error) {
      for (const block of blocks) this.release(block);
      throw error;
    }
    return blocks;
  }

  release(block: Block): void {
    this.allocator.release(block);
  }

  commit(storage: Storage, block: Block): MaybePromise {
    if (storage.host !== block) this.drop(storage);
    storage.host = block;
    storage.markWritten();
    const { device } = storage;
    if (!device?.shared) return dropDeviceCopy(storage);
    return drive(device.owner.transfers.upload(device.buffer, this.bytesOf(storage)));
  }

  drop(storage: Storage): void {
    if (storage.host) this.release(storage.host);
    storage.host = undefined;
  }
}

export class DeviceMemory implements Memory<GPUBuffer> {
  constructor(
    private readonly gpu: GpuBackend,
    private readonly host: HostMemory,
    private readonly keepsHostCopy: boolean,
  ) {}

  bufferOf(storage: Storage): GPUBuffer | undefined {
    return storage.device?.buffer;
  }

  isCurrent(storage: Storage): boolean {
    return !!storage.device;
  }

  *fetch(storage: Storage): Coroutine {
    if (this.isCurrent(storage)) return;
    const { gpu, host } = this;
    const [buffer] = yield* wait(this.acquire([storage.bytes]));
    storage.device = { owner: gpu, buffer, batch: gpu.commands.batch };
    if (!storage.host) return void gpu.commands.encoder().clearBuffer(buffer);
    yield* gpu.transfers.upload(buffer, host.bytesOf(storage));
    if (!this.keepsHostCopy && !gpu.loss) host.drop(storage);
  }

  /** Whole vectors, so that a kernel's last one is in bounds. */
  acquire(sizes: readonly number[]): MaybePromise<GPUBuffer[]> {
    return this.gpu.pool.acquire(sizes.map((bytes) => roundUp(bytes, 16)));
  }

  release(buffer: GPUBuffer): void {
    this.gpu.pool.release(buffer);
  }

  commit(storage: Storage, buffer: GPUBuffer): void {
    const { batch } = this.gpu.commands;
    if (storage.device?.buffer !== buffer) dropDeviceCopy(storage);
    (storage.device ??= { owner: this.gpu, buffer, batch }).batch = batch;
    storage.markWritten();
    this.host.drop(storage);
  }
}
