// Estimates the memory that reading takes, from the headers of some pages.
import { byteSizeOf } from '../columns/numbers.js';
import { type ColumnChunks, runLength } from './chunks.js';
import { pagesOf } from './pages.js';

/** A writer cuts all pages alike, so the first pages of a column's largest chunk stand for the rest. */
const sampledPages = 64;
/** Later pages may be somewhat larger, and scratch memory has room to spare. */
const margin = 1.25;
/** The library's decoder of byte arrays makes an object of each. */
const bytesPerArray = 128;

export async function pageBytes(columns: readonly ColumnChunks[], width: number): Promise<number> {
  let [own, shared] = [0, 0];
  for (const { column, largest } of columns) {
    if (!largest) continue;
    let [values, entries, pages] = [0, 0, 0];
    const perArray =
      largest.metadata.encodings?.some((name) => name?.endsWith('BYTE_ARRAY')) ||
      column.physical === 'BYTE_ARRAY'
        ? bytesPerArray
        : 0;
    for await (const { header, count, body } of pagesOf(largest)) {
      if (header.type === 'DICTIONARY_PAGE') entries = count;
      else values = Math.max(values, count);
      // A library may copy the packed bytes, and leave a page of garbage besides its own.
      shared = Math.max(
        shared,
        2 * body.length + 3 * header.uncompressed_page_size + count * (4 + perArray),
      );
      if (++pages === sampledPages) break;
    }
    // A value as stored or looked up, widened, and with two levels.
    const isWidened = typeof column.stored === 'object' || /int64|float16/.test(column.stored);
    const perValue = Math.max(8, byteSizeOf(column.stored)) + (isWidened ? 8 : 0) + 2;
    own += values * perValue + entries * (isWidened ? 16 : 8) + 8 * (runLength + width);
  }
  return margin * (own + shared);
}
