// Reads pieces of some inputs into tensors. The next piece is read while this one is computed.
import type { Context } from '../../api/context.js';
import type { Tensor } from '../../api/expr.js';
import { LaneworkError } from '../../errors.js';
import type { Node } from '../../expr/node.js';
import { call } from '../../operations/index.js';
import { type AnyDType, newArray, realDType, type TypedArray } from '../../tensor/dtype.js';
import type { RowSource } from '../source.js';
import { widthOf } from './placeholders.js';

export interface PieceRows {
  readonly start: number;
  readonly count: number;
  readonly nodes: ReadonlyMap<string, Node>;
}

interface Buffer {
  readonly tensor: Tensor<AnyDType>;
  /** Where rows are read to. With no GPU to keep a copy, it is the tensor's own memory. */
  readonly rows: TypedArray;
}

export class PieceReader {
  readonly #cx: Context;
  readonly #sources: readonly (readonly [string, RowSource])[];
  readonly #pieceRows: number;
  readonly #isDirect: boolean;
  readonly #slots: Buffer[][] = [];
  readonly #fullNodes = new Map<readonly Buffer[], PieceRows['nodes']>();

  constructor(cx: Context, sources: ReadonlyMap<string, RowSource>, pieceRows: number) {
    this.#cx = cx;
    this.#sources = [...sources];
    this.#pieceRows = pieceRows;
    this.#isDirect = !cx.device;
  }

  /** Every piece in order. Each is valid until the next is asked for. */
  async *all(): AsyncGenerator<PieceRows> {
    const pieceRows = this.#pieceRows;
    const slots = [await this.#slot(0), await this.#slot(1)];
    let reading = this.#fill(slots[0], 0, pieceRows);
    try {
      for (let index = 0, count = pieceRows; count === pieceRows; index++) {
        count = await reading;
        const start = index * pieceRows;
        if (count === pieceRows) reading = this.#fill(slots[(index + 1) % 2], start + count, count);
        // Its failure is reported when its turn comes.
        reading.catch(() => {});
        if (count > 0) yield await this.#rowsIn(slots[index % 2], start, count);
      }
    } finally {
      // A read must not outlive its buffer. A pipe may never answer, so then the buffer is kept.
      if (this.#sources.some(([, { access }]) => access === 'once')) {
        const kept = this.#slots.splice(0);
        const release = (): void => kept.flat().forEach(({ tensor }) => tensor.dispose());
        reading.then(release, release);
      } else await reading.catch(() => {});
    }
  }

  async one(start: number, count: number): Promise<PieceRows> {
    const slot = await this.#slot(0);
    if (count > this.#pieceRows || (await this.#fill(slot, start, count)) !== count)
      throw new LaneworkError('shape', `A piece of ${count} rows from ${start} is not in the job.`);
    return this.#rowsIn(slot, start, count);
  }

  dispose(): void {
    for (const { tensor } of this.#slots.splice(0).flat()) tensor.dispose();
  }

  async #slot(index: number): Promise<Buffer[]> {
    if (this.#slots[index]) return this.#slots[index];
    const slot: Buffer[] = (this.#slots[index] = []);
    for (const [, { shape, dtype }] of this.#sources) {
      const tensor = this.#cx.zeros(shape.with(0, this.#pieceRows), dtype);
      const rows = this.#isDirect
        ? await tensor.map((view) => view)
        : newArray(realDType(dtype), tensor.size * widthOf(dtype));
      slot.push({ tensor, rows });
    }
    return slot;
  }

  async #fill(slot: readonly Buffer[], start: number, count: number): Promise<number> {
    const reads = this.#sources.map(([, source], i) => source.read(start, count, slot[i].rows));
    await Promise.allSettled(reads);
    const counts = await Promise.all(reads);
    const least = Math.min(...counts);
    if (least === Math.max(...counts)) return least;
    const [short, long] = [counts.indexOf(least), counts.findIndex((rows) => rows > least)].map(
      (i) => `${this.#sources[i][0]} (${this.#sources[i][1].name})`,
    );
    const problem = `${short} ends after ${start + least} rows, and ${long} has more.`;
    throw new LaneworkError('shape', `The inputs differ in length: ${problem}`);
  }

  /** Full pieces in one slot have the same nodes, so what is built on them can be used again. */
  async #rowsIn(slot: readonly Buffer[], start: number, count: number): Promise<PieceRows> {
    if (!this.#isDirect)
      for (const { tensor, rows } of slot) await tensor.map((view) => view.set(rows));
    const isFull = count === this.#pieceRows;
    let nodes = isFull ? this.#fullNodes.get(slot) : undefined;
    const axes = [[0, count]];
    nodes ??= new Map(
      slot.map(({ tensor }, i) => [this.#sources[i][0], call('slice', [tensor.node], { axes })]),
    );
    if (isFull) this.#fullNodes.set(slot, nodes);
    return { start, count, nodes };
  }
}
