// LZ4. The library decodes blocks, and the frame is walked here so that one block is held at a time.
import { decompressBlock } from 'lz4js';
import { damagedError } from './damage.js';
import { type Region, viewOf } from './region.js';
import { Scratch } from './scratch.js';

const magic = 0x184d2204;
/** How far back a block may refer, also into those before it. */
const windowBytes = 2 ** 16;
const flags = { dictionary: 1, contentSize: 8, blockChecksum: 16 };

/** Unpacks a block to `at` in `into`, and gives where it ends, which may be past the array's end. */
export const unpackBlock = (block: Uint8Array, into: Uint8Array, at: number): number =>
  decompressBlock(block, into, 0, block.length, at);

/** Whether Hadoop's framing fills `into`: blocks that each follow their two lengths, big-endian. */
export function unpackHadoop(packed: Uint8Array, into: Uint8Array): boolean {
  const view = viewOf(packed);
  let [position, filled] = [0, 0];
  while (position + 8 <= packed.length) {
    const end = filled + view.getUint32(position);
    const start = position + 8;
    position = start + view.getUint32(position + 4);
    if (position > packed.length || end > into.length) return false;
    filled = unpackBlock(packed.subarray(start, position), into, filled);
    if (filled !== end) return false;
  }
  return position === packed.length && filled === into.length;
}

async function readHeader(frame: Region): Promise<{ flag: number; blockBytes: number }> {
  const header = viewOf(await frame.read(0, 6));
  const [flag, sizeCode] = [header.getUint8(4), header.getUint8(5) >> 4];
  if (header.getUint32(0, true) !== magic || flag & flags.dictionary || sizeCode >> 2 !== 1) {
    throw damagedError(frame.input, 'an LZ4 frame has a wrong header');
  }
  return { flag, blockBytes: 4 ** (sizeCode + 4) };
}

/** The most that `unpack` holds for this frame. */
export async function heldBytes(frame: Region): Promise<number> {
  return windowBytes + 2.1 * (await readHeader(frame)).blockBytes;
}

/** The contents of a frame. Each part is valid until the next. */
export async function* unpack(frame: Region): AsyncGenerator<Uint8Array> {
  const { flag, blockBytes } = await readHeader(frame);
  // No byte unpacks to more than 255.
  const output = new Uint8Array(windowBytes + Math.min(blockBytes, 255 * frame.length));
  const scratch = new Scratch();
  let position = flag & flags.contentSize ? 15 : 7;
  let word = viewOf(await frame.read(position, 4)).getInt32(0, true);
  position += 4;
  while (word !== 0) {
    const size = word & 0x7fffffff;
    if (size > blockBytes) throw damagedError(frame.input, 'an LZ4 block is too long');
    // The next block's size is read along with this block.
    const step = size + (flag & flags.blockChecksum ? 8 : 4);
    const bytes = await frame.read(position, step, scratch);
    const block = bytes.subarray(0, size);
    let end = windowBytes + size;
    if (word < 0) output.set(block, windowBytes);
    else end = unpackBlock(block, output, windowBytes);
    if (!(end <= output.length)) throw damagedError(frame.input, 'an LZ4 block is too long');
    word = viewOf(bytes).getInt32(step - 4, true);
    position += step;
    yield output.subarray(windowBytes, end);
    output.copyWithin(0, end - windowBytes, end);
  }
}
