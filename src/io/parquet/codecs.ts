// Unpacks pages. Each library is loaded when a file first needs it.
import type { CompressionCodec } from 'hyparquet';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { ChunkReader } from '../columns/chunk-reader.js';
import { damagedError, parsing } from '../columns/damage.js';
import { memoryRegion, viewOf } from '../columns/region.js';
import type { Scratch } from '../columns/scratch.js';
import { formatError, type Input } from '../input.js';
import { checksumOf } from '../crc32.js';

/** The most that each codec can pack into one byte, to refuse a false size before it is allocated. */
const maxRatios: Partial<Record<CompressionCodec, number>> = {
  UNCOMPRESSED: 1,
  SNAPPY: 32,
  LZ4: 256,
  LZ4_RAW: 256,
  GZIP: 1032,
  ZSTD: 2 ** 15,
  BROTLI: 2 ** 21,
};

export function checkCodec(input: Input, codec: CompressionCodec): void {
  if (maxRatios[codec]) return;
  if (!codec) throw damagedError(input, 'it names an unknown compression');
  throw formatError(input, `${codec} compression cannot be read. Write it with snappy or zstd.`);
}

/** A gzip member ends with the checksum and the length of its contents. */
function checkGzip(packed: Uint8Array, bytes: Uint8Array): void {
  const trailer = viewOf(packed.subarray(-8));
  const length = trailer.getUint32(4, true);
  if (
    length > 0 &&
    length <= bytes.length &&
    checksumOf(bytes.subarray(-length)) === trailer.getUint32(0, true)
  )
    return;
  throw new Error("a page's checksum is wrong");
}

async function run(
  input: Input,
  codec: CompressionCodec,
  packed: Uint8Array,
  size: number,
  scratch: Scratch,
): Promise<Uint8Array | undefined> {
  if (codec === 'UNCOMPRESSED') return packed;
  if (codec === 'ZSTD') {
    const { unpack } = await import('../columns/zstd.js');
    const reader = new ChunkReader(unpack(memoryRegion(input, [packed])));
    const into = scratch.take('uint8', size + 1);
    return into.subarray(0, await reader.advance(into.length, into));
  }
  if (codec === 'LZ4_RAW' || codec === 'LZ4') {
    const { unpackBlock, unpackHadoop } = await import('../columns/lz4.js');
    const into = scratch.take('uint8', size);
    // Under the older name, Hadoop frames its blocks and fastparquet does not.
    if (codec === 'LZ4' && unpackHadoop(packed, into)) return into;
    return unpackBlock(packed, into, 0) === size ? into : undefined;
  }
  const { compressors } = await import('hyparquet-compressors');
  return parsing(input, () => {
    // The library writes as much as snappy's own header says.
    if (codec === 'SNAPPY' && readVarInt({ view: viewOf(packed), offset: 0 }) !== size)
      return undefined;
    const bytes = compressors[codec]!(packed, size);
    if (codec === 'GZIP') checkGzip(packed, bytes);
    return bytes;
  });
}

/** The `size` bytes that `packed` holds, which may be in `scratch`. */
export async function unpackPage(
  input: Input,
  codec: CompressionCodec,
  packed: Uint8Array,
  size: number,
  scratch: Scratch,
): Promise<Uint8Array> {
  if (size === 0) return packed.subarray(0, 0);
  const isPossible = size > 0 && size <= packed.length * maxRatios[codec]!;
  const bytes = isPossible ? await run(input, codec, packed, size, scratch) : undefined;
  if (bytes?.length === size) return bytes;
  throw damagedError(input, 'a page unpacks to a wrong length');
}
