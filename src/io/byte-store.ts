// Collects bytes of unknown length, and then moves them to their place without holding them twice.
import { newArray } from '../tensor/dtype.js';

/** The ES2024 part of ArrayBuffer. An older engine ignores the options, and has no `resize`. */
type Resizable = ArrayBuffer & { resizable?: boolean; resize?(size: number): void };
const Resizable = ArrayBuffer as new (
  size: number,
  options: { maxByteLength: number },
) => Resizable;

const blockBytes = 2 ** 22;

/** Shrinking a buffer returns its pages at once. The collector would wait until the move is over. */
function newBlock(): Uint8Array {
  try {
    return new Uint8Array(new Resizable(blockBytes, { maxByteLength: blockBytes }));
  } catch {
    return newArray('uint8', blockBytes);
  }
}

export class ByteStore {
  size = 0;
  readonly #blocks: Uint8Array[] = [];

  append(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const used = this.size % blockBytes;
      if (used === 0) this.#blocks.push(newBlock());
      const part = bytes.subarray(done, done + blockBytes - used);
      this.#blocks.at(-1)!.set(part, used);
      done += part.length;
      this.size += part.length;
    }
  }

  /** Leaves the store empty. */
  moveTo(into: Uint8Array): void {
    for (const [index, block] of this.#blocks.splice(0).entries()) {
      const start = index * blockBytes;
      into.set(block.subarray(0, this.size - start), start);
      const buffer = block.buffer as Resizable;
      if (buffer.resizable) buffer.resize!(0);
    }
    this.size = 0;
  }
}
