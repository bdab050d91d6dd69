import type { Eventually } from './eventually.js';

/** The longest stretch of work between two turns of the event loop. */
export const SLICE_MS = 6;
const PIECE_BYTES = 2 ** 22;

/** Keeps count of work on the calling thread, so that it can stop for the event loop in time. */
export class Pacer {
  spentMs = 0;

  constructor(private readonly nextTask: () => Promise<void>) {}

  get due(): boolean {
    return this.spentMs >= SLICE_MS;
  }

  async rest(): Promise<void> {
    await this.nextTask();
    this.spentMs = 0;
  }

  /** Covers `length` bytes a piece at a time, and rests between pieces when it is due. */
  inPieces(length: number, work: (start: number, end: number) => void, from = 0): Eventually {
    if (length <= PIECE_BYTES / 64) return work(0, length);
    for (let start = from; start < length; start += PIECE_BYTES) {
      if (this.due) return this.rest().then(() => this.inPieces(length, work, start));
      const began = performance.now();
      work(start, Math.min(length, start + PIECE_BYTES));
      this.spentMs += performance.now() - began;
    }
  }

  copy(from: Uint8Array, into: Uint8Array): Eventually {
    return this.inPieces(into.length, (start, end) => into.set(from.subarray(start, end), start));
  }
}
