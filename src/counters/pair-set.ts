const FIRST_BITS = 8;
/** A slot has its generation, its pair, and the pair's number. One of an earlier generation is free. */
const SLOT_WORDS = 4;

/** A hash set of pairs of 32-bit integers, which is emptied in constant time. */
export class PairSet {
  private count = 0;
  private bits = FIRST_BITS;
  private slots = new Int32Array(SLOT_WORDS << FIRST_BITS);
  private generation = 1;

  get size(): number {
    return this.count;
  }

  clear(): void {
    this.generation++;
    this.count = 0;
  }

  /** Whether the pair is new. */
  add(first: number, second: number): boolean {
    const { count } = this;
    return this.numberOf(first, second) === count;
  }

  /** Adds the pair if it is new, and gives how many pairs were added before it. */
  numberOf(first: number, second: number): number {
    const at = this.find(first | 0, second | 0);
    if (this.slots[at] === this.generation) return this.slots[at + 3];
    this.fill(at, first, second, this.count);
    if (2 * ++this.count > 1 << this.bits) this.grow();
    return this.count - 1;
  }

  /** Where the pair's slot starts, or the free one that it would take. */
  private find(first: number, second: number): number {
    const { slots, bits, generation } = this;
    const hash = Math.imul(second + Math.imul(first, 0x85ebca6b), 0x9e3779b1) >>> (32 - bits);
    let at = SLOT_WORDS * hash;
    while (slots[at] === generation && (slots[at + 1] !== first || slots[at + 2] !== second)) {
      at = (at + SLOT_WORDS) & (slots.length - 1);
    }
    return at;
  }

  private fill(at: number, first: number, second: number, number: number): void {
    const { slots } = this;
    slots[at] = this.generation;
    slots[at + 1] = first;
    slots[at + 2] = second;
    slots[at + 3] = number;
  }

  private grow(): void {
    const { slots, generation } = this;
    this.slots = new Int32Array(SLOT_WORDS << ++this.bits);
    for (let at = 0; at < slots.length; at += SLOT_WORDS) {
      if (slots[at] !== generation) continue;
      const first = slots[at + 1];
      const second = slots[at + 2];
      this.fill(this.find(first, second), first, second, slots[at + 3]);
    }
  }
}
