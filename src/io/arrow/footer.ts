// The IPC file format, whose footer has the schema and lists the batches.
import { damagedError, isCount, parsing } from '../columns/damage.js';
import { hasText, type Region, viewOf } from '../columns/region.js';
import type { Group } from '../columns/table.js';
import type { Batches } from './batches.js';
import { FileCursor } from './cursor.js';
import { FlatTable } from './flatbuffer.js';
import { fileMagic } from './format.js';
import { checkMetadataLength, parseBatchHeader, readMetadata, readWord } from './message.js';

const tailBytes = 4 + fileMagic.length;

export async function readFooter(file: Region): Promise<Uint8Array> {
  const end = file.length - tailBytes;
  const tail = end > 0 ? await file.read(end, tailBytes) : undefined;
  if (!tail || !hasText(tail, fileMagic, 4))
    throw damagedError(file.input, 'its footer is missing');
  const length = viewOf(tail).getInt32(0, true);
  checkMetadataLength(file.input, length, end);
  return file.read(end - length, length);
}

export async function* footerGroups(
  file: Region,
  footer: Uint8Array,
  batches: Batches,
): AsyncGenerator<Group> {
  const { input } = file;
  const misplacedError = (): Error =>
    damagedError(input, 'its footer does not agree with its batches');
  const seen = new Set<number>();
  // Dictionaries come first, wherever they are in the file.
  for (const [field, isDictionary] of [
    [2, true],
    [3, false],
  ] as const) {
    const blocks = parsing(input, () => new FlatTable(viewOf(footer)).longs(field, 3));
    for (let at = 0; at < blocks.length; at += 3) {
      const [offset, , bodyLength] = blocks.slice(at, at + 3);
      if (!isCount(offset) || offset > file.length || seen.has(offset)) throw misplacedError();
      seen.add(offset);
      const cursor = new FileCursor(file, offset);
      const metadata = await readMetadata(cursor, (await readWord(cursor)) ?? 0);
      const header = metadata && parseBatchHeader(input, metadata);
      if (header?.bodyLength !== bodyLength || !!header.dictionary !== isDictionary)
        throw misplacedError();
      const group = await batches.accept(cursor, header);
      if (group) yield group;
    }
  }
}
