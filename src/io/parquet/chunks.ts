// A picked column's part of each row group, read a page at a time.
import type { ColumnChunk, Statistics } from 'hyparquet';
import type { TypedArray } from '../../tensor/dtype.js';
import { damagedError } from '../columns/damage.js';
import { raggedError } from '../columns/ragged.js';
import type { Region } from '../columns/region.js';
import { Scratch } from '../columns/scratch.js';
import { type Chunk, columnInput, type ColumnReader } from '../columns/table.js';
import { formatError, type Input } from '../input.js';
import { checkCodec } from './codecs.js';
import type { ParquetColumn } from './columns.js';
import { findRaggedRow, firstListLength, NullFiller } from './levels.js';
import { type DecodedPage, PageDecoder, type SharedScratch } from './page-decoder.js';
import { pagesOf, type StoredChunk } from './pages.js';

/** The numbers that are given at once, where a page has nulls. */
export const runLength = 2 ** 13;

/** The older fields are in signed order, so they say nothing about unsigned values. */
function rangeOf(statistics: Statistics = {}, isSigned: boolean): [number, number] | undefined {
  const min = statistics.min_value ?? (isSigned ? statistics.min : undefined);
  const max = statistics.max_value ?? (isSigned ? statistics.max : undefined);
  const isLoose =
    statistics.is_min_value_exact === false || statistics.is_max_value_exact === false;
  return typeof min === 'bigint' && typeof max === 'bigint' && !isLoose
    ? [Number(min), Number(max)]
    : undefined;
}

export class ColumnChunks {
  readonly column: ParquetColumn;
  /** The chunk that unpacks to the most bytes. */
  largest: StoredChunk | undefined;
  readonly #input: Input;
  readonly #file: Region;
  readonly #decoder: PageDecoder;
  readonly #filled = new Scratch();

  constructor(file: Region, column: ParquetColumn, shared: SharedScratch) {
    this.column = column;
    this.#input = columnInput(file.input, column);
    this.#file = file;
    this.#decoder = new PageDecoder(this.#input, column, shared);
  }

  chunkOf(listed: ColumnChunk, firstRow: number, rows: number): Chunk {
    const { column } = this;
    const stored = this.#locate(listed, rows);
    const { statistics, total_uncompressed_size: size } = stored.metadata;
    if (!this.largest || size > this.largest.metadata.total_uncompressed_size)
      this.largest = stored;
    const nulls = column.nullable ? statistics?.null_count : 0;
    const hasNulls = nulls === undefined ? nulls : nulls > 0;
    return {
      hasNulls,
      range: rangeOf(statistics, column.type === 'int64'),
      listLength: () =>
        firstListLength(
          column,
          this.#decode(stored, () => false),
        ),
      open: (width) => this.#open(stored, firstRow, rows, width, hasNulls),
    };
  }

  #locate(listed: ColumnChunk, rows: number): StoredChunk {
    const input = this.#input;
    const { meta_data: metadata, file_path: path, crypto_metadata: encryption } = listed;
    if (encryption) throw formatError(input, 'it is encrypted. Decrypt it first.');
    if (path) throw formatError(input, 'this is a summary of other files. Read those instead.');
    const count = Number(metadata?.num_values);
    const isList = this.column.emptyLevel !== undefined;
    if (
      metadata?.type !== this.column.physical ||
      metadata.path_in_schema[0] !== this.column.name ||
      typeof metadata.total_uncompressed_size !== 'bigint' ||
      !(isList ? count >= rows : count === rows)
    ) {
      throw damagedError(input, 'a row group does not agree with the schema');
    }
    checkCodec(input, metadata.codec);
    // Some writers give 0 for no dictionary.
    const start = Number(metadata.dictionary_page_offset || metadata.data_page_offset);
    return { metadata, bytes: this.#file.part(start, Number(metadata.total_compressed_size)) };
  }

  /** The data pages, but for those that `skips` takes, given their count of entries. */
  async *#decode(
    stored: StoredChunk,
    skips: (count: number) => boolean,
  ): AsyncGenerator<DecodedPage, undefined> {
    const { codec } = stored.metadata;
    let dictionary: Float64Array | undefined;
    for await (const page of pagesOf(stored)) {
      if (page.header.type === 'DICTIONARY_PAGE')
        dictionary = await this.#decoder.dictionary(page, codec);
      else if (!skips(page.count)) yield this.#decoder.data(page, codec, dictionary);
    }
  }

  #open(
    stored: StoredChunk,
    firstRow: number,
    rows: number,
    width: number,
    hasNulls?: boolean,
  ): ColumnReader {
    const { column } = this;
    const total = rows * width;
    // A page's header gives its size in the result, unless it may have null lists.
    const canSkip =
      column.emptyLevel === undefined ||
      (hasNulls === false && Number(stored.metadata.num_values) === total);
    let [position, wanted] = [0, 0];
    const pages = this.#decode(stored, (count) => {
      const skips = canSkip && position + count <= wanted;
      if (skips) position += count;
      return skips;
    });
    const lengthError = (row: number): Error => raggedError(this.#input, width, firstRow + row);
    let filler: NullFiller | undefined;

    const nextRun = async (): Promise<TypedArray> => {
      if (!filler || filler.isDone) {
        const { value: page } = await pages.next();
        if (!page) throw lengthError(Math.floor(position / width));
        const ragged = findRaggedRow(column, page, width, position);
        if (ragged !== undefined) throw lengthError(ragged);
        if (!page.definitions) return page.values;
        filler = new NullFiller(column, page.definitions, page.values, width);
      }
      return filler.next(this.#filled.take('float64', Math.min(total, runLength) + width));
    };

    return async (skip) => {
      wanted = position + skip;
      for (;;) {
        const run = await nextRun();
        position += run.length;
        if (position >= total && !(position === total && (await hasEnded())))
          throw lengthError(rows - 1);
        if (position > wanted) return run.subarray(run.length - (position - wanted));
      }
    };

    async function hasEnded(): Promise<boolean> {
      return (filler?.isDone ?? true) && (await pages.next()).done === true;
    }
  }
}
