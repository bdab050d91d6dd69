// Turns the messages after the schema into groups of rows.
import { damagedError } from '../columns/damage.js';
import type { TableInput } from '../columns/options.js';
import { pickNumberColumns } from '../columns/pick.js';
import type { Chunk, Group } from '../columns/table.js';
import { type Layout, readBody } from './batch.js';
import { ColumnChunks } from './chunks.js';
import type { ArrowColumn, ArrowSchema, Place } from './columns.js';
import { type Cursor, cutShortError } from './cursor.js';
import { Dictionary } from './dictionary.js';
import type { BatchHeader } from './message.js';

const dictionaryLayout: Layout = {
  place: { nodes: 0, buffers: 0, views: 0 },
  lists: [],
  isAllNull: false,
};
const dictionaryEnd: Place = { nodes: 1, buffers: 2, views: 0 };

export class Batches {
  readonly columns: ArrowColumn[];
  readonly #end: Place;
  readonly #chunks: ColumnChunks[];
  readonly #dictionaries = new Map<number, Dictionary>();
  #rows = 0;
  /** The most bytes that the picked columns have taken in one batch. */
  mostStoredBytes = 0;

  constructor(input: TableInput, { columns, pandas, end }: ArrowSchema) {
    this.columns = pickNumberColumns(input, columns, pandas);
    this.#end = end;
    this.#chunks = this.columns.map(
      (column) => new ColumnChunks(input, column, this.columns.length),
    );
  }

  restart(): void {
    this.#dictionaries.clear();
    this.#rows = 0;
  }

  /** Passes a message's body. Gives a group if it is a record batch with rows. */
  async accept(cursor: Cursor, header: BatchHeader): Promise<Group | undefined> {
    if (header.dictionary)
      return void (await this.#addDictionary(cursor, header, header.dictionary));
    cursor.release();
    const columns = await readBody(cursor, header, this.columns, this.#end);
    const { rows } = header;
    if (rows === 0) return undefined;
    const start = this.#rows;
    const chunks: Chunk[] = [];
    let stored = 0;
    for (const [at, arrays] of columns.entries()) {
      const id = this.columns[at].dictionary?.id;
      const dictionary = id === undefined ? id : this.#dictionaries.get(id);
      chunks.push(await this.#chunks[at].chunkOf(arrays, start, dictionary));
      for (const { validity, data } of arrays)
        stored += (validity?.length ?? 0) + (data?.length ?? 0);
    }
    this.mostStoredBytes = Math.max(this.mostStoredBytes, stored);
    this.#rows += rows;
    return { start, rows, chunks };
  }

  /** What decoding holds, apart from the stored bytes. */
  heldBytes(width: number): number {
    return this.#chunks.reduce((sum, chunks) => sum + chunks.heldBytes(width), 0);
  }

  async #addDictionary(
    cursor: Cursor,
    header: BatchHeader,
    { id, isDelta }: NonNullable<BatchHeader['dictionary']>,
  ): Promise<void> {
    if (!this.columns.some(({ dictionary }) => dictionary?.id === id)) {
      if ((await cursor.skip(header.bodyLength)) < header.bodyLength)
        throw cutShortError(cursor.input);
      return;
    }
    const [[array]] = await readBody(cursor, header, [dictionaryLayout], dictionaryEnd);
    const before = isDelta ? this.#dictionaries.get(id) : undefined;
    if (isDelta && !before) throw damagedError(cursor.input, 'a dictionary is missing');
    this.#dictionaries.set(id, new Dictionary(array, before));
  }
}
