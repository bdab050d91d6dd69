/** Reads exact counts of bytes from chunks of any size. A chunk need last only until the next. */
export class ChunkReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #rest: Uint8Array = new Uint8Array(0);
  position = 0;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** Passes `length` bytes, and copies them if `into` is given. Gives their count, fewer at the end. */
  async advance(length: number, into?: Uint8Array): Promise<number> {
    let done = 0;
    while (done < length) {
      if (this.#rest.length === 0) {
        const next = await this.#chunks.next();
        if (next.done) break;
        this.#rest = next.value;
      }
      const count = Math.min(length - done, this.#rest.length);
      into?.set(this.#rest.subarray(0, count), done);
      this.#rest = this.#rest.subarray(count);
      done += count;
    }
    this.position += done;
    return done;
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}
