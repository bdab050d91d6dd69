// Walks the pages of a column chunk by their headers.
import type { ColumnMetaData, PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { LaneworkError } from '../../errors.js';
import { damagedError, isCount, parsing } from '../columns/damage.js';
import { type Region, viewOf } from '../columns/region.js';
import { showCount } from '../input.js';
import { structLength } from './thrift.js';

export interface StoredChunk {
  bytes: Region;
  metadata: ColumnMetaData;
}

export interface Page {
  header: PageHeader;
  /** Its values, with nulls and empty lists. */
  count: number;
  body: Region;
}

/** A header is short, unless its statistics are long. */
const headerSizes = [2 ** 9, 2 ** 16, 2 ** 24];
/** A page is decoded whole. */
const maxPageValues = 2 ** 28;

async function readHeader(bytes: Region): Promise<[PageHeader, number]> {
  for (const size of headerSizes) {
    const head = await bytes.read(0, Math.min(size, bytes.length));
    const length = parsing(bytes.input, () => structLength(head));
    if (length)
      return [parsing(bytes.input, () => parquetHeader({ view: viewOf(head), offset: 0 })), length];
  }
  throw damagedError(bytes.input, "a page's header is cut short");
}

function countOf(header: PageHeader): number | undefined {
  if (header.type === 'DICTIONARY_PAGE') return header.dictionary_page_header?.num_values;
  if (header.type === 'DATA_PAGE') return header.data_page_header?.num_values;
  return header.type === 'DATA_PAGE_V2' ? header.data_page_header_v2?.num_values : undefined;
}

/** The dictionary page, if there is one, and the data pages. */
export async function* pagesOf({ bytes, metadata }: StoredChunk): AsyncGenerator<Page, undefined> {
  const { input } = bytes;
  for (let position = 0, left = Number(metadata.num_values); left > 0;) {
    const [header, length] = await readHeader(bytes.part(position));
    const body = bytes.part(position + length, header.compressed_page_size ?? NaN);
    position += length + body.length;
    if (header.type === 'INDEX_PAGE') continue;
    const count = countOf(header);
    const size = header.uncompressed_page_size;
    if (header.type !== 'DICTIONARY_PAGE' && isCount(count)) left -= count;
    if (!isCount(count) || left < 0 || !isCount(size) || size > metadata.total_uncompressed_size) {
      throw damagedError(input, "a page's header does not agree with its row group");
    }
    if (count > maxPageValues) {
      throw new LaneworkError(
        'limit',
        `${input.name}: a page has ${showCount(count)} values, and the limit is ${showCount(maxPageValues)}. Write it with smaller row groups.`,
      );
    }
    yield { header, count, body };
  }
}
