// Interlaced images of 1, 2 or 4 bits, which fast-png misreads. Each of the seven passes is a plain
// image of its own, so fast-png decodes those, and they are woven together here.
import { decode, type DecodedPng } from 'fast-png';
import { unzlibSync, zlibSync } from 'fflate';
import { joinBytes } from '../join-bytes.js';
import { type Chunk, fileOf, isIntact, passesOf, type PngFile, viewOf } from './validate.js';

/** Pixels of 1, 2 or 4 bits, one to a byte. Each row starts on a new byte. */
export function unpackBits({ data, width, height, depth }: DecodedPng): Uint8Array {
  const rowBytes = data.length / height;
  const pixels = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const bit = column * depth;
      const byte = data[row * rowBytes + Math.floor(bit / 8)];
      pixels[row * width + column] = (byte >> (8 - depth - (bit % 8))) & ((1 << depth) - 1);
    }
  }
  return pixels;
}

/** With no checksum, since it is decoded at once. */
function newChunk(type: string, body: Uint8Array): Chunk {
  const whole = new Uint8Array(body.length + 12);
  viewOf(whole).setUint32(0, body.length);
  whole.set(new TextEncoder().encode(type), 4);
  whole.set(body, 8);
  return { type, whole, body };
}

/** The image with one pixel in each byte. */
export function decodeInterlacedBits({ header, chunks }: PngFile): DecodedPng {
  const damaged = chunks.find((chunk) => !isIntact(chunk));
  if (damaged) throw new Error(`the checksum of its ${damaged.type} chunk is wrong`);
  const [first, ...others] = chunks;
  const packed = others.filter(({ type }) => type === 'IDAT').map(({ body }) => body);
  const colours = others.filter(({ type }) => type === 'PLTE' || type === 'tRNS');
  const rows = unzlibSync(joinBytes(packed));
  const { width, height } = header;
  const data = new Uint8Array(width * height);
  let image: DecodedPng | undefined;
  let start = 0;
  for (const pass of passesOf(header)) {
    const passHeader = Uint8Array.from(first.body);
    viewOf(passHeader).setUint32(0, pass.width);
    viewOf(passHeader).setUint32(4, pass.height);
    passHeader[12] = 0;
    const stored = zlibSync(rows.subarray(start, (start += pass.bytes)), { level: 0 });
    const parts = [newChunk('IHDR', passHeader), ...colours, newChunk('IDAT', stored)];
    image = decode(fileOf([...parts, chunks.at(-1)!]));
    const pixels = unpackBits(image);
    for (let y = 0; y < pass.height; y++) {
      const rowStart = (pass.top + y * pass.down) * width + pass.left;
      for (let x = 0; x < pass.width; x++) {
        data[rowStart + x * pass.across] = pixels[y * pass.width + x];
      }
    }
  }
  return { ...image!, width, height, depth: 8, data };
}
