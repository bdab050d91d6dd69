const FIRST_BITS = 8;

/** A hash set of pairs of 32-bit integers, which is emptied in constant time. */
export class PairSet {
  private size = 0;
  private bits = FIRST_BITS;
  /** Three words a slot: its generation, and its pair. A slot of an earlier generation is free. */
  private slots = new Int32Array(3 << FIRST_BITS);
  private generation = 1;

  clear(): void {
    this.generation++;
    this.size = 0;
  }

  /** Whether the pair is new. */
  add(first: number, second: number): boolean {
    const { slots, bits, generation } = this;
    let slot = Math.imul(second + Math.imul(first, 0x85ebca6b), 0x9e3779b1) >>> (32 - bits);
    while (slots[3 * slot] === generation) {
      if (slots[3 * slot + 1] === first && slots[3 * slot + 2] === second) return false;
      slot = (slot + 1) & ((1 << bits) - 1);
    }
    slots[3 * slot] = generation;
    slots[3 * slot + 1] = first;
    slots[3 * slot + 2] = second;
    if (2 * ++this.size > 1 << bits) this.grow();
    return true;
  }

  private grow(): void {
    const { slots, generation } = this;
    this.slots = new Int32Array(3 << ++this.bits);
    this.size = 0;
    for (let at = 0; at < slots.length; at += 3) {
      if (slots[at] === generation) this.add(slots[at + 1], slots[at + 2]);
    }
  }
}
