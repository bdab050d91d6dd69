// Reads the files that `lanework bench` and `lanework tune` are given.
import { createReadStream } from 'node:fs';
import { decodeNpy } from '../io/npy/decode.js';
import { fileError, JobError, warn } from './exit.js';

const mostTextBytes = 2 ** 26;
const mostDataBytes = 2 ** 31;

/** Reads as a stream, so that a pipe works and an endless one is refused. */
async function readBytes(path: string, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) {
      if ((size += chunk.length) > limit) {
        throw new JobError(`${path} is larger than the limit of ${limit / 2 ** 20} MiB.`);
      }
      chunks.push(chunk);
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
  return Buffer.concat(chunks);
}

/** PowerShell's `>` writes UTF-16. With no mark, the zero byte of an ASCII letter tells the order. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}

export async function readText(path: string): Promise<string> {
  const bytes = await readBytes(path, mostTextBytes);
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('\0')) throw new JobError(`${path} is not text in UTF-8 or UTF-16.`);
  return text;
}

/** The numbers of a .npy file, or the bytes of a raw one. */
export async function readBufferFile(path: string): Promise<ArrayBufferView> {
  const bytes = await readBytes(path, mostDataBytes);
  if (/\.npy$/i.test(path) || bytes.toString('latin1', 0, 6) === '\x93NUMPY') {
    const { data } = decodeNpy(bytes, { name: path, onWarning: warn });
    // A Uint8Array would be taken for raw bytes.
    return data instanceof Uint8Array ? Uint16Array.from(data) : data;
  }
  if (/\.(bin|raw)$/i.test(path)) return bytes;
  throw new JobError(`${path} is not a .npy file. For raw bytes, give it a name ending in .bin.`);
}
