import { ceilDiv } from '../tensor/shape.js';

/** A set of positions, which is read and changed a list at a time. */
export class BitSet {
  private readonly words: Int32Array;

  constructor(length: number) {
    this.words = new Int32Array(ceilDiv(length, 32));
  }

  hasAll(positions: Int32Array): boolean {
    for (let i = 0; i < positions.length; i++) {
      if (!(this.words[positions[i] >> 5] & (1 << positions[i]))) return false;
    }
    return true;
  }

  toggleAll(positions: Int32Array): void {
    for (let i = 0; i < positions.length; i++) this.words[positions[i] >> 5] ^= 1 << positions[i];
  }

  /** Adds `positions`, and gives those that are new, ascending. Only their words need sorting. */
  addAll(positions: Int32Array): Int32Array {
    const { words } = this;
    const before = new Map<number, number>();
    for (let i = 0; i < positions.length; i++) {
      const at = positions[i] >> 5;
      const word = words[at];
      words[at] |= 1 << positions[i];
      if (words[at] !== word && !before.has(at)) before.set(at, word);
    }
    const added = new Int32Array(positions.length);
    let count = 0;
    for (const at of Int32Array.from(before.keys()).sort()) {
      for (let bits = words[at] ^ before.get(at)!; bits; bits &= bits - 1) {
        added[count++] = 32 * at + 31 - Math.clz32(bits & -bits);
      }
    }
    return added.subarray(0, count);
  }

  clear(): void {
    this.words.fill(0);
  }
}
