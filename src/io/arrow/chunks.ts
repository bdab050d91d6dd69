// A picked column's part of each batch.
import { damagedError } from '../columns/damage.js';
import { byteSizeOf, lookUp, type NumberType } from '../columns/numbers.js';
import { Scratch } from '../columns/scratch.js';
import { type Chunk, columnInput, type ColumnReader } from '../columns/table.js';
import type { Input } from '../input.js';
import type { StoredArray } from './batch.js';
import { unpackingBytes } from './buffer.js';
import type { ArrowColumn } from './columns.js';
import type { Dictionary } from './dictionary.js';
import { firstListLength, listChecker } from './list-offsets.js';
import { checkArrays, NumberReader } from './values.js';

/** The numbers that a column reads at once. A wide table takes fewer of each. */
const runLengthFor = (columns: number): number =>
  Math.max(2 ** 10, Math.min(2 ** 16, 2 ** 19 / columns));

export class ColumnChunks {
  readonly #input: Input;
  readonly #column: ArrowColumn;
  /** The type in a batch, which is that of the indices if there is a dictionary. */
  readonly #stored: NumberType;
  readonly #runLength: number;
  readonly #numbers: NumberReader;
  readonly #lookedUp = new Scratch();
  #loaded: { dictionary: Dictionary; values: Float64Array } | undefined;
  #mostRows = 0;
  #mostEntries = 0;
  #unpackingBytes = 0;

  constructor(input: Input, column: ArrowColumn, columnCount: number) {
    this.#input = columnInput(input, column);
    this.#column = column;
    this.#stored = column.dictionary?.indices ?? column.type;
    this.#runLength = runLengthFor(columnCount);
    this.#numbers = new NumberReader(this.#input, this.#stored);
  }

  /** `arrays` are those of a batch that starts at `firstRow`. */
  async chunkOf(arrays: StoredArray[], firstRow: number, dictionary?: Dictionary): Promise<Chunk> {
    const input = this.#input;
    const { lists } = this.#column;
    const rows = arrays[0].length;
    const numbers = arrays[lists.length];
    const [outermost] = lists;
    const count =
      typeof outermost === 'string'
        ? numbers.length
        : (lists as number[]).reduce((product, size) => product * size, rows);
    checkArrays(input, this.#stored, numbers, count);
    // A batch of nulls alone needs no dictionary.
    if (this.#column.dictionary && !dictionary && numbers.nulls < numbers.length) {
      throw damagedError(input, 'its dictionary is missing');
    }
    await this.#measure(arrays, dictionary);
    const hasNulls = arrays.some(({ nulls }) => nulls > 0);
    return {
      hasNulls: hasNulls || (dictionary?.hasNulls ? undefined : false),
      listLength: async () => {
        const length = await firstListLength(input, arrays[0], outermost as 'int32' | 'int64');
        if (length <= numbers.length) return length;
        throw damagedError(input, 'a list has too few values');
      },
      open: (width) => this.#open(arrays, firstRow, width, dictionary),
    };
  }

  heldBytes(width: number): number {
    const numbers = Math.min(this.#mostRows, this.#runRows(width)) * width;
    // A number is held as stored, widened, with nulls, and looked up. A list also has an offset.
    const perNumber =
      byteSizeOf(this.#stored) + 28 + (this.#column.lists.length ? 32 / (width || 1) : 0);
    return numbers * perNumber + 16 * this.#mostEntries + this.#unpackingBytes;
  }

  /** A writer packs all batches alike, so only the longest so far is looked into. */
  async #measure(arrays: StoredArray[], dictionary?: Dictionary): Promise<void> {
    this.#mostEntries = Math.max(this.#mostEntries, dictionary?.length ?? 0);
    if (arrays[0].length <= this.#mostRows) return;
    this.#mostRows = arrays[0].length;
    let bytes = 0;
    for (const { validity, data, codec } of arrays) {
      for (const buffer of [validity, data])
        if (buffer) bytes += await unpackingBytes(buffer, codec);
    }
    this.#unpackingBytes = Math.max(this.#unpackingBytes, bytes);
  }

  #runRows(width: number): number {
    return 8 * Math.max(1, Math.floor(this.#runLength / (width || 1) / 8));
  }

  async #valuesOf(dictionary: Dictionary | undefined): Promise<Float64Array> {
    if (!dictionary) return new Float64Array(0);
    if (this.#loaded?.dictionary !== dictionary) {
      this.#loaded = { dictionary, values: await dictionary.read(this.#input, this.#column.type) };
    }
    return this.#loaded.values;
  }

  #open(
    arrays: StoredArray[],
    firstRow: number,
    width: number,
    dictionary?: Dictionary,
  ): ColumnReader {
    const { lists } = this.#column;
    const [outermost] = lists;
    const checkLists =
      typeof outermost === 'string'
        ? listChecker(this.#input, arrays[0], outermost, width, firstRow)
        : undefined;
    let span = width;
    const masks = arrays.map((array, level) => {
      const mask = { array, span };
      span /= checkLists ? width : (lists[level] as number);
      return mask;
    });
    const read = this.#numbers.open(arrays[lists.length], masks);
    let position = 0;

    return async (skip) => {
      position += skip;
      const row = 8 * Math.floor(position / width / 8);
      const rows = Math.min(this.#runRows(width), arrays[0].length - row);
      await checkLists?.(row, rows);
      let values = await read(row * width, rows * width);
      if (this.#column.dictionary) {
        const indices = values;
        values = this.#lookedUp.take('float64', indices.length);
        if (!lookUp(await this.#valuesOf(dictionary), indices, values)) {
          throw damagedError(this.#input, 'an index is outside its dictionary');
        }
      }
      const run = values.subarray(position - row * width);
      position += run.length;
      return run;
    };
  }
}
