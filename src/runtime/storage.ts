import type { Block } from '../../cpu-fallback/heap.js';
import { LaneworkError } from '../errors.js';
import type { Source } from '../expr/node.js';
import type { GpuBackend } from '../gpu/backend.js';
import { bytesPerElement, type DType } from '../tensor/dtype.js';

export interface DeviceCopy {
  readonly owner: GpuBackend;
  readonly buffer: GPUBuffer;
  /** The application has the buffer too: ours, `exported`, or its own, `imported`. */
  shared?: 'exported' | 'imported';
  /** The submit that last wrote it. */
  batch: number;
}

/** Where an array's values are now. Each copy that exists is current, and with none they are zeros. */
export class Storage {
  readonly bytes: number;
  /** May be stale beside a shared device copy, which the application may have written. */
  host?: Block;
  device?: DeviceCopy;
  /** Why the values cannot be used until they are overwritten. */
  invalid?: LaneworkError;
  /** Rises whenever the values change. */
  version = 0;
  /** The scheduler's record of the time lost by keeping it where it is. */
  regretMs = 0;

  constructor(
    readonly dtype: DType,
    readonly length: number,
  ) {
    this.bytes = length * bytesPerElement(dtype);
  }

  checkValid(): void {
    if (this.invalid) throw this.invalid;
  }

  invalidate(why: LaneworkError): void {
    this.invalid = why;
    this.version++;
  }

  markWritten(): void {
    this.invalid = undefined;
    this.version++;
  }
}

/** What graphs hold of a tensor. When the last holder is collected, the storage is freed. */
export class Handle implements Source {
  readonly dtype: DType;
  readonly length: number;
  disposed = false;

  constructor(
    readonly storage: Storage,
    readonly unpadded = false,
  ) {
    this.dtype = storage.dtype;
    this.length = storage.length;
  }

  checkAlive(operation: string): void {
    if (!this.disposed) return;
    const message = `a tensor of ${this.length} ${this.dtype} is used after dispose().`;
    throw new LaneworkError('disposed', `${operation}: ${message}`);
  }
}
