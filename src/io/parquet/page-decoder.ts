// Decodes one column's pages into levels and numbers.
import type { CompressionCodec, Encoding } from 'hyparquet';
import type { TypedArray } from '../../tensor/dtype.js';
import { damagedError, isCount, parsing } from '../columns/damage.js';
import { lookUp, type NumberDecoder, numberDecoder } from '../columns/numbers.js';
import { viewOf } from '../columns/region.js';
import { Scratch } from '../columns/scratch.js';
import { formatError, type Input } from '../input.js';
import { checksumOf } from '../crc32.js';
import { unpackPage } from './codecs.js';
import type { ParquetColumn } from './columns.js';
import { valueBytes } from './encodings.js';
import { decodeHybrid, isOneRun, splitPrefixed } from './hybrid.js';
import type { Page } from './pages.js';

export interface DecodedPage {
  /** For lists: 0 where a row starts, and else 1. */
  repetitions?: Uint8Array;
  /** Absent if every entry has a value. */
  definitions?: Uint8Array;
  /** Those that are not null. */
  values: TypedArray;
}

/** Memory that is needed only while a page is decoded, which all columns share. */
export class SharedScratch {
  readonly packed = new Scratch();
  readonly unpacked = new Scratch();
  readonly indices = new Scratch();
  readonly entries = new Scratch();
}

interface PageParts {
  repetitions?: Uint8Array;
  definitions?: Uint8Array;
  data: Uint8Array;
  encoding: Encoding;
}

function countOf(levels: Uint8Array, wanted: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) {
    if (levels[i] === wanted) count++;
    else if (levels[i] > wanted) throw new Error('a definition level is too high');
  }
  return count;
}

/** Each result is valid until the next call. */
export class PageDecoder {
  readonly #input: Input;
  readonly #column: ParquetColumn;
  readonly #shared: SharedScratch;
  readonly #decode: NumberDecoder;
  readonly #repetitions = new Scratch();
  readonly #definitions = new Scratch();
  readonly #values = new Scratch();
  readonly #dictionary = new Scratch();

  constructor(input: Input, column: ParquetColumn, shared: SharedScratch) {
    this.#input = input;
    this.#column = column;
    this.#shared = shared;
    this.#decode = numberDecoder(input, column.stored);
  }

  /** The result is valid until the next dictionary. */
  async dictionary(page: Page, codec: CompressionCodec): Promise<Float64Array> {
    const bytes = await this.#unpack(
      codec,
      await this.#read(page),
      page.header.uncompressed_page_size,
    );
    const values = parsing(this.#input, () =>
      this.#numbers('PLAIN', bytes, page.count, this.#shared.entries),
    );
    const dictionary = this.#dictionary.take('float64', values.length);
    dictionary.set(values);
    return dictionary;
  }

  async data(page: Page, codec: CompressionCodec, dictionary?: Float64Array): Promise<DecodedPage> {
    const isVersion2 = page.header.type === 'DATA_PAGE_V2';
    const parts = await (isVersion2 ? this.#splitVersion2(page, codec) : this.#split(page, codec));
    const { valueLevel } = this.#column;
    const levels = (bytes: Uint8Array | undefined, highest: number, scratch: Scratch) =>
      bytes && decodeHybrid(bytes, 32 - Math.clz32(highest), scratch.take('uint8', page.count));

    return parsing(this.#input, () => {
      const repetitions = levels(parts.repetitions, 1, this.#repetitions);
      const isFull = parts.definitions && isOneRun(parts.definitions, valueLevel, page.count);
      const definitions = isFull
        ? undefined
        : levels(parts.definitions, valueLevel, this.#definitions);
      const count = definitions ? countOf(definitions, valueLevel) : page.count;
      const values = parts.encoding?.endsWith('_DICTIONARY')
        ? this.#lookUp(parts.data, count, dictionary)
        : this.#numbers(parts.encoding, parts.data, count, this.#values);
      return { repetitions, definitions: count < page.count ? definitions : undefined, values };
    });
  }

  async #read({ header, body }: Page): Promise<Uint8Array> {
    const bytes = await body.read(0, body.length, this.#shared.packed);
    if (header.crc === undefined || header.crc === (checksumOf(bytes) | 0)) return bytes;
    throw damagedError(this.#input, "a page's checksum is wrong");
  }

  #unpack(codec: CompressionCodec, bytes: Uint8Array, size: number): Promise<Uint8Array> {
    return unpackPage(this.#input, codec, bytes, size, this.#shared.unpacked);
  }

  /** In the first version the levels are packed with the values, each after its length. */
  async #split(page: Page, codec: CompressionCodec): Promise<PageParts> {
    const header = page.header.data_page_header!;
    let data = await this.#unpack(
      codec,
      await this.#read(page),
      page.header.uncompressed_page_size,
    );
    const cut = (encoding: Encoding): Uint8Array => {
      if (encoding !== 'RLE') {
        throw formatError(
          this.#input,
          'its levels are in an obsolete or unknown encoding. Write it again with pyarrow.',
        );
      }
      const [levels, rest] = parsing(this.#input, () => splitPrefixed(data));
      data = rest;
      return levels;
    };
    const { emptyLevel, valueLevel } = this.#column;
    const repetitions =
      emptyLevel === undefined ? undefined : cut(header.repetition_level_encoding);
    const definitions = valueLevel ? cut(header.definition_level_encoding) : undefined;
    return { repetitions, definitions, data, encoding: header.encoding };
  }

  async #splitVersion2(page: Page, codec: CompressionCodec): Promise<PageParts> {
    const header = page.header.data_page_header_v2!;
    const { repetition_levels_byte_length: first, definition_levels_byte_length: second } = header;
    const bytes = await this.#read(page);
    if (!isCount(first) || !isCount(second) || first + second > bytes.length) {
      throw damagedError(this.#input, 'a page is too short');
    }
    const end = first + second;
    const size = page.header.uncompressed_page_size - end;
    return {
      repetitions: this.#column.emptyLevel === undefined ? undefined : bytes.subarray(0, first),
      definitions: this.#column.valueLevel ? bytes.subarray(first, end) : undefined,
      data: await this.#unpack(
        header.is_compressed ? codec : 'UNCOMPRESSED',
        bytes.subarray(end),
        size,
      ),
      encoding: header.encoding,
    };
  }

  #numbers(encoding: Encoding, bytes: Uint8Array, count: number, scratch: Scratch): TypedArray {
    return this.#decode(valueBytes(this.#input, this.#column, encoding, bytes, count, scratch));
  }

  #lookUp(bytes: Uint8Array, count: number, dictionary: Float64Array | undefined): Float64Array {
    const values = this.#values.take('float64', count);
    if (count === 0) return values;
    const indices = this.#shared.indices.take('int32', count);
    decodeHybrid(bytes.subarray(1), viewOf(bytes).getUint8(0), indices);
    if (dictionary && lookUp(dictionary, indices, values)) return values;
    throw new Error('an index is outside its dictionary');
  }
}
