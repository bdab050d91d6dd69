import type { Coroutine } from './coroutine.js';

/** The longest stretch of work between two turns of the event loop. */
export const SLICE_MS = 6;
const CHUNK_BYTES = 2 ** 22;
/** A copy this small takes less time than reading the clock. */
const UNTIMED_BYTES = 2 ** 16;

/** Counts the time spent on the calling thread, so that long work does not block the event loop. */
export class TimeSlice {
  spentMs = 0;
  private isHeld = false;

  constructor(private readonly nextTask: () => Promise<void>) {}

  get expired(): boolean {
    return this.spentMs >= SLICE_MS && !this.isHeld;
  }

  /** The time that `work` takes still counts, so whatever comes next may yield for it. */
  withoutYielding(work: () => void): void {
    this.isHeld = true;
    try {
      work();
    } finally {
      this.isHeld = false;
    }
  }

  async yieldToEventLoop(): Promise<void> {
    await this.nextTask();
    this.spentMs = 0;
  }

  /** Covers `length` bytes a chunk at a time, and yields between chunks when the slice expires. */
  *inChunks(length: number, work: (start: number, end: number) => void): Coroutine {
    if (length <= UNTIMED_BYTES) return work(0, length);
    for (let start = 0; start < length; start += CHUNK_BYTES) {
      if (this.expired) yield this.yieldToEventLoop();
      const began = performance.now();
      work(start, Math.min(length, start + CHUNK_BYTES));
      this.spentMs += performance.now() - began;
    }
  }

  copy(from: Uint8Array, into: Uint8Array): Coroutine {
    return this.inChunks(into.length, (start, end) => into.set(from.subarray(start, end), start));
  }
}
