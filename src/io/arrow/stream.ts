// Either IPC format, read from start to end.
import { bytesOf } from '../../tensor/dtype.js';
import { damagedError } from '../columns/damage.js';
import { hasText, viewOf } from '../columns/region.js';
import type { Group } from '../columns/table.js';
import { formatError, plural } from '../input.js';
import { wrongFormat } from '../signature.js';
import type { Batches } from './batches.js';
import type { Cursor } from './cursor.js';
import { continuation, fileMagic } from './format.js';
import { parseBatchHeader, readMetadata, readWord } from './message.js';

export interface StreamHead {
  isFile: boolean;
  /** The metadata of the first message. */
  schema: Uint8Array;
  /** The next message's first word, if it has been read. */
  nextWord?: number;
}

/** Writers pad the file format's signature with zeros, to at most this length. */
const maxMagicBytes = 64;
/** A smaller number cannot be a schema's length. */
const minSchemaBytes = 24;
const maxBareSchemaWords = 2 ** 20;

/** In a file, Polars writes the schema with no length before it. It ends at the next message. */
async function readBareSchema(cursor: Cursor, first: number): Promise<StreamHead> {
  const words = [first];
  for (
    let word;
    words.length < maxBareSchemaWords && (word = await readWord(cursor)) !== undefined;
  ) {
    if (word === continuation)
      return { isFile: true, schema: bytesOf(Int32Array.from(words)), nextWord: word };
    words.push(word);
  }
  throw damagedError(cursor.input, 'its schema has no end');
}

export async function readHead(cursor: Cursor): Promise<StreamHead> {
  const { input } = cursor;
  const start = await cursor.read(4);
  if (hasText(start, 'FEA1')) {
    throw formatError(input, 'this is Feather version 1, which cannot be read. Write version 2.');
  }
  if (start.length < 4) throw formatError(input, wrongFormat('Arrow data', start));
  let word: number | undefined = viewOf(start).getInt32(0, true);
  const isFile = hasText(start, fileMagic.slice(0, 4));
  if (isFile) {
    await cursor.skip(4);
    do word = await readWord(cursor);
    while (word === 0 && cursor.position <= maxMagicBytes);
    if (word && word > 0 && word < minSchemaBytes) return readBareSchema(cursor, word);
  } else if (word !== continuation && (word <= 0 || word % 4 !== 0 || start[3] !== 0)) {
    throw formatError(input, wrongFormat('Arrow data', start));
  }
  const schema = word === undefined ? word : await readMetadata(cursor, word);
  if (!schema) throw damagedError(input, 'it has no schema');
  return { isFile, schema };
}

/** Reads on to the last byte, which also lets gzip verify its checksum. */
async function checkEnd(
  cursor: Cursor,
  isFile: boolean,
  warn: (problem: string) => void,
): Promise<void> {
  if (!isFile) {
    const extra = await cursor.skip(Infinity);
    if (extra > 0) warn(`the ${plural(extra, 'byte')} after the first stream were not read.`);
    return;
  }
  let tail: number[] = [];
  for (let bytes; (bytes = await cursor.read(2 ** 16)).length > 0;) {
    tail = [...tail, ...bytes.subarray(-fileMagic.length)].slice(-fileMagic.length);
  }
  if (!hasText(Uint8Array.from(tail), fileMagic))
    throw damagedError(cursor.input, 'its footer is missing');
}

/** The groups that follow the head. */
export async function* streamGroups(
  cursor: Cursor,
  { isFile, nextWord }: StreamHead,
  batches: Batches,
  warn: (problem: string) => void,
): AsyncGenerator<Group, undefined> {
  batches.restart();
  let word = nextWord ?? (await readWord(cursor));
  for (; word !== undefined; word = await readWord(cursor)) {
    const metadata = await readMetadata(cursor, word);
    if (!metadata) return void (await checkEnd(cursor, isFile, warn));
    const group = await batches.accept(cursor, parseBatchHeader(cursor.input, metadata));
    if (group) yield group;
  }
  if (isFile) throw damagedError(cursor.input, 'its footer is missing');
  warn('the stream has no end marker, so it may have been cut off between two batches.');
}
