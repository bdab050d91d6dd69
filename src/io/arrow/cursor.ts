// Goes through IPC messages in a file, where bodies are read later, or in a stream, where what is
// wanted of them must be kept.
import { ChunkReader } from '../columns/chunk-reader.js';
import { damagedError } from '../columns/damage.js';
import { memoryRegion, type Region } from '../columns/region.js';
import { Scratch } from '../columns/scratch.js';
import type { Input } from '../input.js';

export interface Cursor {
  readonly input: Input;
  readonly position: number;
  /** The next bytes, fewer at the end. */
  read(length: number): Promise<Uint8Array>;
  /** Passes bytes, and gives their count, which is fewer at the end. */
  skip(length: number): Promise<number>;
  /** The next bytes, to be read later. Unless `lasts`, they are valid only until `release`. */
  keep(length: number, lasts: boolean): Promise<Region>;
  release(): void;
}

export const cutShortError = (input: Input): Error =>
  damagedError(input, 'it ends within a message');

export class FileCursor implements Cursor {
  readonly #file: Region;
  readonly input: Input;
  position: number;

  constructor(file: Region, position = 0) {
    this.#file = file;
    this.input = file.input;
    this.position = position;
  }

  async read(length: number): Promise<Uint8Array> {
    const start = this.position;
    return this.#file.read(start, await this.skip(length));
  }

  async skip(length: number): Promise<number> {
    const count = Math.min(length, this.#file.length - this.position);
    this.position += count;
    return count;
  }

  async keep(length: number): Promise<Region> {
    if ((await this.skip(length)) < length) throw cutShortError(this.input);
    return this.#file.part(this.position - length, length);
  }

  release(): void {}
}

/** Memory is taken in blocks as bytes arrive, so a false length allocates nothing. */
const blockBytes = 2 ** 20;

export class StreamCursor implements Cursor {
  readonly input: Input;
  readonly #reader: ChunkReader;
  readonly #pool: Scratch[] = [];
  #used = 0;

  constructor(input: Input, chunks: AsyncIterable<Uint8Array>) {
    this.input = input;
    this.#reader = new ChunkReader(chunks);
  }

  get position(): number {
    return this.#reader.position;
  }

  async read(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, await this.#reader.advance(length, bytes));
  }

  skip(length: number): Promise<number> {
    return this.#reader.advance(length);
  }

  async keep(length: number, lasts: boolean): Promise<Region> {
    const blocks: Uint8Array[] = [];
    for (let done = 0; done < length; done += blockBytes) {
      const scratch = lasts ? new Scratch() : (this.#pool[this.#used++] ??= new Scratch());
      const block = scratch.take('uint8', Math.min(blockBytes, length - done));
      const count = await this.#reader.advance(block.length, block);
      if (count < block.length) throw cutShortError(this.input);
      blocks.push(block);
    }
    return memoryRegion(this.input, blocks);
  }

  release(): void {
    this.#used = 0;
  }

  close(): Promise<void> {
    return this.#reader.close();
  }
}
