// An IPC message: a length, metadata, and a body of buffers.
import { damagedError, isCount, parsing } from '../columns/damage.js';
import { viewOf } from '../columns/region.js';
import { formatError, type Input, showCount } from '../input.js';
import { type Cursor, cutShortError } from './cursor.js';
import { FlatTable } from './flatbuffer.js';
import { continuation, maxMetadataBytes, messageKinds } from './format.js';

export type Codec = 'lz4' | 'zstd';

/** The metadata of a record batch, or of a dictionary's values. */
export interface BatchHeader {
  rows: number;
  /** Pairs: an array's length, and its count of nulls. */
  nodes: number[];
  /** Pairs: a buffer's offset in the body, and its length. */
  buffers: number[];
  /** For each view, the count of its further buffers. */
  views: number[];
  codec: Codec | undefined;
  bodyLength: number;
  dictionary?: { id: number; isDelta: boolean };
}

const metadataVersion4 = 3;

export function checkMetadataLength(input: Input, length: number, available = Infinity): void {
  if (length < 0 || length > available)
    throw damagedError(input, 'its metadata has a wrong length');
  if (length <= maxMetadataBytes) return;
  throw formatError(
    input,
    `its metadata claims ${showCount(length)} bytes, and the limit is 64 MiB. The file may be damaged.`,
  );
}

/** The next 32-bit word, or undefined at the end of the bytes. */
export async function readWord(cursor: Cursor): Promise<number | undefined> {
  const bytes = await cursor.read(4);
  if (bytes.length === 0) return undefined;
  if (bytes.length < 4) throw cutShortError(cursor.input);
  return viewOf(bytes).getInt32(0, true);
}

/** The metadata of the message that starts with `word`. Undefined for the end-of-stream marker. */
export async function readMetadata(cursor: Cursor, word: number): Promise<Uint8Array | undefined> {
  // Before Arrow 0.15 the length came first.
  const length = word === continuation ? await readWord(cursor) : word;
  if (length === undefined) throw cutShortError(cursor.input);
  if (length === 0) return undefined;
  checkMetadataLength(cursor.input, length);
  const metadata = await cursor.read(length);
  if (metadata.length < length) throw cutShortError(cursor.input);
  return metadata;
}

function codecOf(compression: FlatTable | undefined): Codec | undefined {
  if (!compression) return undefined;
  const codec = (['lz4', 'zstd'] as const)[compression.byte(0)];
  if (!codec || compression.byte(1) !== 0) throw new Error('a batch has an unknown compression');
  return codec;
}

export function parseBatchHeader(input: Input, metadata: Uint8Array): BatchHeader {
  return parsing(input, () => {
    const message = new FlatTable(viewOf(metadata));
    const [kind, content] = [message.byte(1), message.table(2)];
    const isDictionary = kind === messageKinds.dictionary;
    const batch = isDictionary ? content?.table(1) : content;
    if (!batch || !content || (!isDictionary && kind !== messageKinds.batch)) {
      throw new Error('a message is neither a record batch nor a dictionary');
    }
    if (message.byte(0) < metadataVersion4) {
      throw formatError(input, 'data from before Arrow 0.8 cannot be read.');
    }
    const header = {
      rows: batch.long(0),
      nodes: batch.longs(1, 2),
      buffers: batch.longs(2, 2),
      views: batch.longs(4, 1),
      codec: codecOf(batch.table(3)),
      bodyLength: message.long(3),
      dictionary: isDictionary
        ? { id: content.long(0), isDelta: content.byte(2) !== 0 }
        : undefined,
    };
    const { rows, bodyLength, nodes, buffers, views } = header;
    if ([[rows, bodyLength], nodes, buffers, views].every((list) => list.every(isCount)))
      return header;
    throw new Error('a batch has an impossible length');
  });
}
