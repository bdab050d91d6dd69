import { fstatSync, writeFileSync } from 'node:fs';
import { fileError } from './exit.js';

export type Parts = Iterable<string | Uint8Array>;

const maxWriteBytes = 2 ** 24;

/** Waits for each write, so that a slow reader applies backpressure and memory stays bounded. */
export async function print(parts: Parts): Promise<void> {
  const { stdout } = process;
  // To a file, `stdout.write` drops the rest of a short write, as when the disk fills.
  const isFile = fstatSync(stdout.fd).isFile();
  for (const part of parts) {
    const bytes = typeof part === 'string' ? Buffer.from(part) : part;
    for (let at = 0; at < bytes.length; at += maxWriteBytes) {
      const piece = bytes.subarray(at, at + maxWriteBytes);
      try {
        if (isFile) writeFileSync(stdout.fd, piece);
        else await new Promise((resolve) => stdout.write(piece, resolve));
      } catch (error) {
        throw fileError('write', 'standard output', error);
      }
    }
  }
}

export const printJson = (value: object): Promise<void> =>
  print([`${JSON.stringify(value, null, 2)}\n`]);
