// Ranges of bytes, in a file or in memory, which refuse a read past their end.
import { newArray } from '../../tensor/dtype.js';
import type { Input } from '../input.js';
import { type OpenFile, readFully } from '../file.js';
import { damagedError, isCount } from './damage.js';
import type { Scratch } from './scratch.js';

type Fill = (into: Uint8Array, position: number) => Promise<void>;

export class Region {
  readonly input: Input;
  readonly length: number;
  readonly #fill: Fill;
  readonly #start: number;

  constructor(input: Input, length: number, fill: Fill, start = 0) {
    this.input = input;
    this.length = length;
    this.#fill = fill;
    this.#start = start;
  }

  #check(position: number, length: number): void {
    if (isCount(position) && isCount(length) && position + length <= this.length) return;
    throw damagedError(this.input, 'an offset or a length is out of range');
  }

  part(position: number, length = this.length - position): Region {
    this.#check(position, length);
    return new Region(this.input, length, this.#fill, this.#start + position);
  }

  /** The bytes, aligned, in `scratch` or else in a new array. */
  async read(position: number, length: number, scratch?: Scratch): Promise<Uint8Array> {
    this.#check(position, length);
    const bytes = scratch ? scratch.take('uint8', length) : newArray('uint8', length);
    await this.#fill(bytes, this.#start + position);
    return bytes;
  }
}

const readAheadBytes = 2 ** 14;

/** A whole file. Small reads, as of headers, are served from one larger read. */
export async function fileRegion(input: Input, file: OpenFile): Promise<Region> {
  const { size } = await file.stat();
  const buffer = new Uint8Array(readAheadBytes);
  let [start, end] = [0, 0];
  return new Region(input, size, async (into, position) => {
    if (into.length > readAheadBytes / 2) return readFully(input, file, into, position);
    if (position < start || position + into.length > end) {
      const length = Math.min(readAheadBytes, size - position);
      end = 0;
      await readFully(input, file, buffer.subarray(0, length), position);
      [start, end] = [position, position + length];
    }
    into.set(buffer.subarray(position - start, position - start + into.length));
  });
}

/** Blocks in memory, all as long as the first but for the last. */
export function memoryRegion(input: Input, blocks: readonly Uint8Array[]): Region {
  const length = blocks.reduce((sum, block) => sum + block.length, 0);
  return new Region(input, length, async (into, position) => {
    for (let done = 0; done < into.length;) {
      const offset = (position + done) % blocks[0].length;
      const block = blocks[Math.floor((position + done) / blocks[0].length)];
      const part = block.subarray(offset, offset + into.length - done);
      into.set(part, done);
      done += part.length;
    }
  });
}

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const hasText = (bytes: Uint8Array, text: string, at = 0): boolean =>
  String.fromCharCode(...bytes.subarray(at, at + text.length)) === text;
