// A FlatBuffers table whose every read is checked against the buffer's end. The Arrow library
// checks none, and does not give a batch's metadata without its body.

/** Fields go by their place in the table's definition, from 0. */
export class FlatTable {
  readonly #view: DataView;
  readonly #start: number;

  /** `pointer` is where the offset to the table is. That of the root is at 0. */
  constructor(view: DataView, pointer = 0) {
    this.#view = view;
    this.#start = pointer + view.getUint32(pointer, true);
  }

  /** Where a field is, or 0 if it is absent. */
  #locate(field: number): number {
    const view = this.#view;
    const vtable = this.#start - view.getInt32(this.#start, true);
    const slot = 4 + 2 * field;
    const offset = slot < view.getInt16(vtable, true) ? view.getInt16(vtable + slot, true) : 0;
    if (offset < 0) throw new Error('the metadata has a negative offset');
    return offset && this.#start + offset;
  }

  byte(field: number): number {
    const at = this.#locate(field);
    return at && this.#view.getUint8(at);
  }

  long(field: number): number {
    const at = this.#locate(field);
    return at && Number(this.#view.getBigInt64(at, true));
  }

  table(field: number): FlatTable | undefined {
    const at = this.#locate(field);
    return at ? new FlatTable(this.#view, at) : undefined;
  }

  /** Where a vector's items start, and their count. Its length is just before them. */
  vector(field: number, itemBytes: number): { start: number; length: number } {
    const at = this.#locate(field);
    if (!at) return { start: 0, length: 0 };
    const start = at + this.#view.getUint32(at, true) + 4;
    const length = this.#view.getUint32(start - 4, true);
    if (start + length * itemBytes <= this.#view.byteLength) return { start, length };
    throw new Error('a list in the metadata runs past its end');
  }

  tables(field: number): FlatTable[] {
    const { start, length } = this.vector(field, 4);
    return Array.from({ length }, (_, i) => new FlatTable(this.#view, start + 4 * i));
  }

  /** A vector of structs that each take `size` 64-bit integers, as one flat list. */
  longs(field: number, size: number): number[] {
    const { start, length } = this.vector(field, 8 * size);
    return Array.from({ length: length * size }, (_, i) =>
      Number(this.#view.getBigInt64(start + 8 * i, true)),
    );
  }
}
