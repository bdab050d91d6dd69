// fast-png trusts a file's sizes: it allocates what the header claims, inflates without bound, and
// leaves zeros where pixels are missing. So the sizes are validated here first.
import { Unzlib } from 'fflate';
import { checksumOf } from '../crc32.js';
import { checkSize, formatError, type Input, showCount } from '../input.js';
import { joinBytes } from '../join-bytes.js';
import { signatureOf, wrongFormat } from '../signature.js';

export interface Chunk {
  type: string;
  /** With its length, type and checksum. */
  whole: Uint8Array;
  body: Uint8Array;
}

interface Header {
  width: number;
  height: number;
  depth: number;
  /** As stored, so 1 for a palette's indices. */
  channels: number;
  interlaced: boolean;
  indexed: boolean;
}

export interface PngFile {
  header: Header;
  /** Only those that fast-png needs for the pixels. */
  chunks: Chunk[];
  /** The tRNS chunk. */
  transparency?: Chunk;
}

/** The pixels that are stored together: all of them, or one pass of an interlaced image. */
type Pass = Record<'left' | 'top' | 'across' | 'down' | 'width' | 'height' | 'bytes', number>;

const signature = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const colourTypes: Record<number, { channels: number; depths: number[] } | undefined> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16] },
  2: { channels: 3, depths: [8, 16] },
  3: { channels: 1, depths: [1, 2, 4, 8] },
  4: { channels: 2, depths: [8, 16] },
  6: { channels: 4, depths: [8, 16] },
};
// The first column and row of each interlace pass, and its steps across and down.
const adam7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];
// Deflate packs at most 1032 to 1, so a slice this long inflates to 17 MB at worst.
const sliceBytes = 2 ** 14;

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function listChunks(input: Input, file: Uint8Array): Chunk[] {
  const view = viewOf(file);
  const chunks: Chunk[] = [];
  for (let start = signature.length; chunks.at(-1)?.type !== 'IEND';) {
    const end = start + 12 + (start + 4 <= file.length ? view.getUint32(start) : 0);
    if (end > file.length) {
      throw formatError(input, `the file is truncated, after ${showCount(file.length)} bytes.`);
    }
    const whole = file.subarray(start, end);
    const type = String.fromCharCode(...whole.subarray(4, 8));
    chunks.push({ type, whole, body: whole.subarray(8, -4) });
    start = end;
  }
  return chunks;
}

function readHeader(input: Input, { type, body }: Chunk): Header {
  const [depth, colourType, , , interlace] = body.subarray(8);
  const colour = colourTypes[colourType];
  if (type !== 'IHDR' || body.length !== 13 || !colour?.depths.includes(depth)) {
    throw formatError(input, 'the image header is damaged.');
  }
  const [width, height] = [0, 4].map((at) => viewOf(body).getUint32(at));
  if (width === 0 || height === 0) throw formatError(input, 'the image has no pixels.');
  const indexed = colourType === 3;
  const shape = [height, width, indexed ? 4 : colour.channels];
  checkSize(input, shape, depth === 16 ? 'uint16' : 'uint8');
  checkSize(input, shape, input.dtype ?? 'uint8');
  return { width, height, depth, channels: colour.channels, interlaced: !!interlace, indexed };
}

/** The passes that hold a pixel. Each row starts with a byte that names its filter. */
export function passesOf(header: Header): Pass[] {
  const passes = (header.interlaced ? adam7 : [[0, 0, 1, 1]]).map(([left, top, across, down]) => {
    const width = Math.ceil((header.width - left) / across);
    const height = Math.ceil((header.height - top) / down);
    const bytes = height * (1 + Math.ceil((width * header.depth * header.channels) / 8));
    return { left, top, across, down, width, height, bytes };
  });
  return passes.filter(({ width, height }) => width > 0 && height > 0);
}

/** The size of the rows before compression. */
export const inflatedSizeOf = (header: Header): number =>
  passesOf(header).reduce((size, { bytes }) => size + bytes, 0);

/** Counts the inflated bytes without keeping them, and stops once there are more than `limit`. */
function countInflated(chunks: Chunk[], limit: number): number {
  let size = 0;
  const stream = new Unzlib((bytes) => (size += bytes.length));
  for (const { body } of chunks.filter(({ type }) => type === 'IDAT')) {
    for (let at = 0; at < body.length && size <= limit; at += sliceBytes) {
      stream.push(body.subarray(at, at + sliceBytes));
    }
  }
  if (size <= limit) stream.push(new Uint8Array(0), true);
  return size;
}

export function readPngFile(input: Input, file: Uint8Array): PngFile {
  if (signatureOf(file) !== 'png') throw formatError(input, wrongFormat('a PNG image', file));
  const chunks = listChunks(input, file);
  if (signature.some((byte, i) => file[i] !== byte)) {
    throw formatError(input, 'the image is damaged (wrong PNG signature).');
  }
  const header = readHeader(input, chunks[0]);
  const has = (type: string): boolean => chunks.some((chunk) => chunk.type === type);
  if (header.indexed && !has('PLTE')) throw formatError(input, 'the palette is missing.');
  if (has('acTL')) input.warn(`${input.name}: only the still image of this animation was read.`);

  const kept = ['IDAT', 'IEND', ...(header.indexed ? ['PLTE', 'tRNS'] : [])];
  return {
    header,
    chunks: chunks.filter(({ type }, index) => index === 0 || kept.includes(type)),
    transparency: chunks.find(({ type }) => type === 'tRNS'),
  };
}

export function checkPixelCount(input: Input, { header, chunks }: PngFile): void {
  const expected = inflatedSizeOf(header);
  const found = countInflated(chunks, expected);
  if (found === expected) return;
  const held = found > expected ? 'more' : showCount(found);
  throw formatError(
    input,
    `the image is damaged: ${header.width} x ${header.height} pixels need ${showCount(expected)} bytes, and it holds ${held}.`,
  );
}

export const isIntact = ({ whole }: Chunk): boolean =>
  checksumOf(whole.subarray(4, -4)) === viewOf(whole).getUint32(whole.length - 4);

export const fileOf = (chunks: readonly Chunk[]): Uint8Array =>
  joinBytes([signature, ...chunks.map(({ whole }) => whole)]);
