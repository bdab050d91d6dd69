// The two places where values can be, behind one interface.
import type { Block } from '../../cpu-fallback/heap.js';
import { after, attempt, type Eventually } from '../eventually.js';
import type { GpuBackend } from '../gpu/backend.js';
import type { Pacer } from '../pacer.js';
import { newArray } from '../tensor/dtype.js';
import { roundUp } from '../tensor/shape.js';
import type { Storage } from './storage.js';

export interface Place<Buffer> {
  copyOf(storage: Storage): Buffer | undefined;
  /** Makes a current copy here, if there is none. */
  fetch(storage: Storage): Eventually;
  /** All or nothing. The contents are unspecified. */
  acquire(sizes: readonly number[]): Eventually<Buffer[]>;
  release(buffer: Buffer): void;
  /** `buffer` holds new values, so every other copy is out of date. */
  adopt(storage: Storage, buffer: Buffer): Eventually;
}

export interface HostMemory {
  readonly capacity: number;
  allocate(bytes: number): Block;
  release(block: Block): void;
  bytes(block: Block, length: number): Uint8Array;
}

/** Stands in for the shared heap where wasm is forbidden. */
export function plainMemory(): HostMemory {
  type Plain = Block & { readonly data: Uint8Array };
  return {
    capacity: 2 ** 31,
    allocate: (size): Plain => ({ address: 0, size, data: newArray('uint8', size) }),
    release() {},
    bytes: (block, length) => (block as Plain).data.subarray(0, length),
  };
}

export function dropDeviceCopy(storage: Storage): void {
  if (!storage.device) return;
  const { owner, buffer, shared } = storage.device;
  storage.device = undefined;
  if (owner.loss || shared === 'borrowed') return;
  if (shared) owner.pool.destroy(buffer);
  else owner.pool.release(buffer);
}

export class HostPlace implements Place<Block> {
  constructor(
    public memory: HostMemory,
    private readonly pacer: Pacer,
  ) {}

  copyOf(storage: Storage): Block | undefined {
    return storage.host;
  }

  bytesOf(storage: Storage): Uint8Array {
    return this.memory.bytes(storage.host!, storage.bytes);
  }

  fetch(storage: Storage): Eventually {
    const { device } = storage;
    if (storage.host && !device?.shared) return;
    const block = this.memory.allocate(storage.bytes);
    const bytes = this.memory.bytes(block, storage.bytes);
    const fill = (): Eventually<unknown> =>
      device
        ? after(device.owner.download(device.buffer, bytes), ({ done }) => done)
        : block.untouched ||
          this.pacer.inPieces(bytes.length, (from, to) => bytes.fill(0, from, to));
    return attempt(
      fill,
      () => {
        this.drop(storage);
        storage.host = block;
        if (storage.broken) throw storage.broken;
      },
      (error) => {
        this.release(block);
        throw error;
      },
    );
  }

  acquire(sizes: readonly number[]): Block[] {
    const blocks: Block[] = [];
    try {
      for (const bytes of sizes) blocks.push(this.memory.allocate(bytes));
    } catch (error) {
      for (const block of blocks) this.release(block);
      throw error;
    }
    return blocks;
  }

  release(block: Block): void {
    this.memory.release(block);
  }

  adopt(storage: Storage, block: Block): Eventually {
    if (storage.host !== block) this.drop(storage);
    storage.host = block;
    storage.broken = undefined;
    storage.version++;
    const { device } = storage;
    if (device?.shared) return device.owner.transfers.upload(device.buffer, this.bytesOf(storage));
    dropDeviceCopy(storage);
  }

  drop(storage: Storage): void {
    if (storage.host) this.release(storage.host);
    storage.host = undefined;
  }
}

export class DevicePlace implements Place<GPUBuffer> {
  constructor(
    private readonly gpu: GpuBackend,
    private readonly host: HostPlace,
    private readonly keepsHostCopy: boolean,
  ) {}

  copyOf(storage: Storage): GPUBuffer | undefined {
    return storage.device?.buffer;
  }

  fetch(storage: Storage): Eventually {
    if (storage.device) return;
    const { gpu, host } = this;
    return after(this.acquire([storage.bytes]), ([buffer]) => {
      storage.device = { owner: gpu, buffer, batch: gpu.commands.batch };
      if (!storage.host) return void gpu.commands.encoder().clearBuffer(buffer);
      return after(gpu.transfers.upload(buffer, host.bytesOf(storage)), () => {
        if (!this.keepsHostCopy && !gpu.loss) host.drop(storage);
      });
    });
  }

  /** Whole vectors, so that a kernel's last one is in bounds. */
  acquire(sizes: readonly number[]): Eventually<GPUBuffer[]> {
    return this.gpu.pool.acquire(sizes.map((bytes) => roundUp(bytes, 16)));
  }

  release(buffer: GPUBuffer): void {
    this.gpu.pool.release(buffer);
  }

  adopt(storage: Storage, buffer: GPUBuffer): void {
    const { batch } = this.gpu.commands;
    (storage.device ??= { owner: this.gpu, buffer, batch }).batch = batch;
    storage.broken = undefined;
    storage.version++;
    this.host.drop(storage);
  }
}
