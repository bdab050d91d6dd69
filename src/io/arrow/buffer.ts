// Reads a buffer of a batch from start to end, unpacking it on the way.
import { ChunkReader } from '../columns/chunk-reader.js';
import { damagedError } from '../columns/damage.js';
import { type Region, viewOf } from '../columns/region.js';
import type { Scratch } from '../columns/scratch.js';
import type { Codec } from './message.js';

/** Each read starts where the last one ended, or later. The bytes are in `scratch`. */
export type BufferReader = (
  position: number,
  length: number,
  scratch: Scratch,
) => Promise<Uint8Array>;

const codecs = {
  lz4: () => import('../columns/lz4.js'),
  zstd: () => import('../columns/zstd.js'),
};

/** A compressed buffer starts with its unpacked length, or with -1 if packing did not pay. */
async function unpackedLength(buffer: Region): Promise<number> {
  return Number(viewOf(await buffer.read(0, 8)).getBigInt64(0, true));
}

async function open(buffer: Region, codec: Codec | undefined): Promise<BufferReader> {
  if (!codec) return (position, length, scratch) => buffer.read(position, length, scratch);
  const size = await unpackedLength(buffer);
  if (size === -1) return open(buffer.part(8), undefined);
  const reader = new ChunkReader((await codecs[codec]()).unpack(buffer.part(8)));
  return async (position, length, scratch) => {
    const end = position + length;
    if (end > size) throw damagedError(buffer.input, 'a buffer is too short for its column');
    const bytes = scratch.take('uint8', length);
    await reader.advance(position - reader.position);
    await reader.advance(length, bytes);
    if (reader.position === end && (end < size || (await reader.advance(1)) === 0)) return bytes;
    throw damagedError(buffer.input, 'a buffer unpacks to a wrong length');
  };
}

export function bufferReader(buffer: Region, codec: Codec | undefined): BufferReader {
  let opened: Promise<BufferReader> | undefined;
  return async (position, length, scratch) =>
    (await (opened ??= open(buffer, codec)))(position, length, scratch);
}

/** Refuses a buffer that cannot have `length` bytes, before anything is sized by that. */
export function checkBuffer(buffer: Region, codec: Codec | undefined, length: number): void {
  const ratio = codec ? { lz4: 2 ** 8, zstd: 2 ** 15 }[codec] : 1;
  if (length <= buffer.length * ratio) return;
  throw damagedError(buffer.input, 'a buffer is too short for its column');
}

/** What unpacking a buffer holds. */
export async function unpackingBytes(buffer: Region, codec: Codec | undefined): Promise<number> {
  if (!codec || buffer.length === 0 || (await unpackedLength(buffer)) <= 0) return 0;
  return (await codecs[codec]()).heldBytes(buffer.part(8));
}
