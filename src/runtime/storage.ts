import type { Block } from '../../cpu-fallback/heap.js';
import type { LaneworkError } from '../errors.js';
import type { Source } from '../expr/node.js';
import type { GpuBackend } from '../gpu/backend.js';
import { bytesPerElement, type DType } from '../tensor/dtype.js';

export interface DeviceCopy {
  readonly owner: GpuBackend;
  readonly buffer: GPUBuffer;
  /** The application has the buffer too: ours that we `lent`, or its own that we `borrowed`. */
  shared?: 'lent' | 'borrowed';
  /** The submit that last wrote it. */
  batch: number;
}

/** Where an array's values are now. Each copy that exists is current, and with none they are zeros. */
export class Storage {
  readonly bytes: number;
  /** Not to be trusted beside a shared device copy, which the application may have written. */
  host?: Block;
  device?: DeviceCopy;
  /** Why the values cannot be used until they are overwritten. */
  broken?: LaneworkError;
  version = 0;
  regretMs = 0;

  constructor(
    readonly dtype: DType,
    readonly length: number,
  ) {
    this.bytes = length * bytesPerElement(dtype);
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
}
