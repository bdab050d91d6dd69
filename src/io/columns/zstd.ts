// Zstandard. The library is given one block at a time, since a few bytes can unpack to gigabytes.
import { Decompress } from 'fzstd';
import { damagedError, parsing } from './damage.js';
import { type Region, viewOf } from './region.js';
import { Scratch } from './scratch.js';

const magic = 0xfd2fb528;
const maxBlockBytes = 2 ** 17;
/** What the zstd command accepts by default, and its highest level uses. */
const maxWindowBytes = 2 ** 27;
const runLengthBlock = 1;
/** The library may put off decoding fewer bytes than this, so they must stay as they are. */
const minDecodedBytes = 18;

interface FrameHeader {
  size: number;
  windowBytes: number;
  hasChecksum: boolean;
}

const littleEndian = (bytes: Uint8Array): number =>
  bytes.reduceRight((value, byte) => value * 256 + byte, 0);

async function readHeader(frame: Region): Promise<FrameHeader> {
  const head = await frame.read(0, 6);
  const [flag, window] = head.subarray(4);
  const isOneSegment = (flag & 32) !== 0;
  const sizeStart = (isOneSegment ? 5 : 6) + [0, 1, 2, 4][flag & 3];
  const sizeBytes = [Number(isOneSegment), 2, 4, 8][flag >> 6];
  const windowBytes = isOneSegment
    ? littleEndian(await frame.read(sizeStart, sizeBytes)) + (sizeBytes === 2 ? 256 : 0)
    : 2 ** (10 + (window >> 3)) * (1 + (window & 7) / 8);
  if (viewOf(head).getUint32(0, true) !== magic || windowBytes > maxWindowBytes) {
    throw damagedError(frame.input, 'a Zstandard frame has a wrong header');
  }
  return { size: sizeStart + sizeBytes, windowBytes, hasChecksum: (flag & 4) !== 0 };
}

/** The most that `unpack` holds for this frame. */
export async function heldBytes(frame: Region): Promise<number> {
  return (await readHeader(frame)).windowBytes + 4 * maxBlockBytes;
}

/** The contents of the frames that fill a region. */
export async function* unpack(frames: Region): AsyncGenerator<Uint8Array> {
  const scratch = new Scratch();
  for (let start = 0; start < frames.length;) {
    const header = await readHeader(frames.part(start));
    const parts: Uint8Array[] = [];
    const stream = new Decompress((part) => parts.push(part));
    for (let end = start + header.size, isLast = false; !isLast; start = end) {
      const word = littleEndian(await frames.read(end, 3));
      if (word >> 3 > maxBlockBytes)
        throw damagedError(frames.input, 'a Zstandard block is too long');
      isLast = (word & 1) === 1;
      end += 3 + (((word >> 1) & 3) === runLengthBlock ? 1 : word >> 3);
      if (isLast && header.hasChecksum) end += 4;
      // The library keeps a reference to all that it is given, so new arrays would never be freed.
      const reused = end - start >= minDecodedBytes ? scratch : undefined;
      const bytes = await frames.read(start, end - start, reused);
      parsing(frames.input, () => stream.push(bytes, isLast));
      yield* parts.splice(0);
    }
  }
}
