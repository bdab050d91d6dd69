// Tracks every storage of a context, and how many bytes they take.
import { LaneworkError } from '../errors.js';
import type { Source } from '../expr/node.js';
import type { GpuBackend } from '../gpu/backend.js';
import { bytesOf, type DType } from '../tensor/dtype.js';
import { dropDeviceCopy, type HostMemory } from './memory.js';
import { Handle, Storage } from './storage.js';

/** Constant arrays are kept by content, so that a loop uploads its own only once. */
const KEPT_CONSTANTS = 64;
const KEPT_CONSTANT_LENGTH = 4096;

export interface FailedSubmit {
  readonly owner: GpuBackend;
  readonly batch: number;
  readonly error: LaneworkError;
}

export class StorageRegistry {
  peakBytes = 0;
  readonly storages = new Set<Storage>();
  private currentBytes = 0;
  private readonly constants = new Map<string | Source, Storage>();
  private readonly contents = new WeakMap<Source, string>();
  private jobIsRunning = false;
  private readonly failedDuringJob: FailedSubmit[] = [];

  constructor(private readonly host: HostMemory) {}

  /** It holds zeros, and takes no memory until it is used. */
  create(dtype: DType, length: number): Storage {
    const storage = new Storage(dtype, length);
    this.storages.add(storage);
    this.countBytes(storage.bytes);
    return storage;
  }

  createFrom(dtype: DType, values: ArrayBufferView & { length: number }): Storage {
    const [block] = this.host.acquire([values.byteLength]);
    const storage = this.create(dtype, values.length);
    storage.host = block;
    this.host.bytesOf(storage).set(bytesOf(values));
    return storage;
  }

  /** Frees a storage on the host, but for its first `length` elements, which become a new one. */
  takeStart(whole: Storage, length: number): Storage {
    const block = whole.host!;
    whole.host = undefined;
    this.free(whole);
    const storage = this.create(whole.dtype, length);
    storage.host = this.host.allocator.shrink(block, storage.bytes);
    return storage;
  }

  /** Counts bytes towards the peak. Negative when they are freed. */
  countBytes(bytes: number): void {
    this.currentBytes += bytes;
    if (this.currentBytes > this.peakBytes) this.peakBytes = this.currentBytes;
  }

  free(storage: Storage): void {
    if (!this.storages.delete(storage)) return;
    this.currentBytes -= storage.bytes;
    this.host.drop(storage);
    dropDeviceCopy(storage);
  }

  freeAll(): void {
    for (const storage of this.storages) this.free(storage);
  }

  /** The storage behind a source, less any copy on a lost device. */
  storageOf(source: Source): Storage {
    const storage = source instanceof Handle ? source.storage : this.constant(source);
    const copy = storage.device;
    if (copy?.owner.loss) {
      if (copy.shared || !storage.host) storage.invalidate(lostWithDevice(copy.owner.loss));
      storage.device = undefined;
    }
    return storage;
  }

  beginJob(): void {
    this.jobIsRunning = true;
  }

  endJob(): void {
    this.jobIsRunning = false;
    while (this.failedDuringJob.length > 0) this.invalidateSince(this.failedDuringJob.shift()!);
    this.evictConstants();
  }

  /**
   * After a failed submit, what it and later ones wrote is invalid. A job that is waiting may have
   * checked its inputs already, so it keeps their buffers, and this runs again for what it writes.
   */
  invalidateSince(failure: FailedSubmit): void {
    const { owner, batch, error } = failure;
    if (this.jobIsRunning) this.failedDuringJob.push(failure);
    for (const storage of this.storages) {
      if (storage.device?.owner !== owner || storage.device.batch < batch) continue;
      if (!storage.host || storage.device.shared) storage.invalidate(error);
      else if (!this.jobIsRunning) storage.device = undefined;
    }
  }

  private evictConstants(): void {
    if (this.constants.size === 0) return;
    for (const [key, storage] of this.constants) {
      if (this.constants.size <= KEPT_CONSTANTS && typeof key === 'string' && !storage.invalid)
        continue;
      this.constants.delete(key);
      this.free(storage);
    }
  }

  private constant(source: Source): Storage {
    const values = source.values!;
    if (values.length <= KEPT_CONSTANT_LENGTH && !this.contents.has(source)) {
      this.contents.set(source, `${source.dtype} ${bytesOf(values).join()}`);
    }
    const key = this.contents.get(source) ?? source;
    let storage = this.constants.get(key);
    if (storage && !storage.host && storage.device?.owner.loss) storage = void this.free(storage);
    if (!storage) this.constants.set(key, (storage = this.createFrom(source.dtype, values)));
    return storage;
  }
}

function lostWithDevice(cause: LaneworkError): LaneworkError {
  const message =
    'This tensor lived only on a GPU device that was lost. Write or assign all of it again.';
  return new LaneworkError('device-lost', message, { cause });
}
