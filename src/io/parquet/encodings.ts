// Undoes a page's encoding, and gives each value's bytes side by side. A boolean takes one byte.
import type { DataReader, Encoding } from 'hyparquet';
import { deltaBinaryUnpack, deltaByteArray, deltaLengthByteArray } from 'hyparquet/src/delta.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { byteSizeOf, unpackBits } from '../columns/numbers.js';
import { viewOf } from '../columns/region.js';
import type { Scratch } from '../columns/scratch.js';
import { formatError, type Input } from '../input.js';
import type { ParquetColumn } from './columns.js';
import { decodeHybrid, splitPrefixed } from './hybrid.js';

const maxDeltaBlock = 2 ** 20;

/** With a false block size, the library's decoder would not end. */
function checkDeltaHeader({ ...reader }: DataReader, count: number): void {
  const [block, miniblocks, total] = [readVarInt(reader), readVarInt(reader), readVarInt(reader)];
  const isSound =
    block > 0 && block <= maxDeltaBlock && miniblocks > 0 && (block / miniblocks) % 8 === 0;
  if (!isSound || total !== count) throw new Error('a page of differences has a wrong header');
}

/** Passes the lengths that precede byte arrays, and checks that none is over `size`. */
function checkLengths(reader: DataReader, count: number, size: number): void {
  checkDeltaHeader(reader, count);
  const lengths = new Int32Array(count);
  deltaBinaryUnpack(reader, count, lengths);
  if (lengths.some((length) => length < 0 || length > size)) throw new Error('a value is too long');
}

function readByteArrays(
  reader: DataReader,
  encoding: Encoding,
  count: number,
  size: number,
): Uint8Array[] {
  if (encoding === 'PLAIN')
    return readPlain(reader, 'BYTE_ARRAY', count, undefined) as Uint8Array[];
  const ahead = { ...reader };
  checkLengths(ahead, count, size);
  const arrays: Uint8Array[] = [];
  if (encoding === 'DELTA_LENGTH_BYTE_ARRAY') deltaLengthByteArray(reader, count, arrays);
  else {
    checkLengths(ahead, count, size);
    deltaByteArray(reader, count, arrays);
  }
  return arrays;
}

/** Pads big-endian integers to `size` bytes, keeping their sign. */
function padArrays(arrays: Uint8Array[], size: number, into: Uint8Array): void {
  for (const [i, bytes] of arrays.entries()) {
    if (bytes.length > size) throw new Error('a value is too long');
    const start = (i + 1) * size - bytes.length;
    into.fill(bytes[0] >= 128 ? 255 : 0, i * size, start).set(bytes, start);
  }
}

/** Throws plain errors at damage. The result is in `scratch`. */
export function valueBytes(
  input: Input,
  { physical, stored }: ParquetColumn,
  encoding: Encoding,
  bytes: Uint8Array,
  count: number,
  scratch: Scratch,
): Uint8Array {
  const size = byteSizeOf(stored);
  const take = (needed = 0): Uint8Array => {
    if (needed > bytes.length) throw new Error('a page is too short');
    return scratch.take('uint8', count * size);
  };
  if (count === 0) return take();
  const reader = { view: viewOf(bytes), offset: 0 };

  if (physical === 'BOOLEAN') {
    if (encoding === 'PLAIN') return unpackBits(bytes, take(count / 8));
    if (encoding === 'RLE') return decodeHybrid(splitPrefixed(bytes)[0], 1, take());
  } else if (physical !== 'BYTE_ARRAY' && encoding === 'PLAIN') {
    const into = take(count * size);
    into.set(bytes.subarray(0, into.length));
    return into;
  } else if (physical !== 'BYTE_ARRAY' && encoding === 'BYTE_STREAM_SPLIT') {
    const into = take(count * size);
    for (let k = 0; k < size; k++)
      for (let i = 0; i < count; i++) into[i * size + k] = bytes[k * count + i];
    return into;
  } else if (physical.startsWith('INT') && encoding === 'DELTA_BINARY_PACKED') {
    checkDeltaHeader(reader, count);
    const into = take();
    const Integers = physical === 'INT32' ? Int32Array : BigInt64Array;
    deltaBinaryUnpack(
      reader,
      count,
      new Integers(into.buffer as ArrayBuffer, into.byteOffset, count),
    );
    return into;
  } else if (physical.endsWith('ARRAY') && /^PLAIN$|_BYTE_ARRAY$/.test(encoding)) {
    const into = take(encoding === 'PLAIN' ? 4 * count : 0);
    padArrays(readByteArrays(reader, encoding, count, size), size, into);
    return into;
  }
  if (!encoding) throw new Error('a page has an unknown encoding');
  throw formatError(
    input,
    `the ${encoding} encoding of ${physical} cannot be read. Write it again with pyarrow.`,
  );
}
