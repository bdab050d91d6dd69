import { fstatSync, writeFileSync } from 'node:fs';
import { fileError } from './exit.js';

export type Parts = Iterable<string | Uint8Array>;

const mostBytesAtOnce = 2 ** 24;

/** Waits for each part to be taken, so that a slow reader does not pile the result up in memory. */
export async function print(parts: Parts): Promise<void> {
  const { stdout } = process;
  // To a file, `stdout.write` drops what a short write leaves over, as when the disk fills.
  const isFile = fstatSync(stdout.fd).isFile();
  for (const part of parts) {
    const bytes = typeof part === 'string' ? Buffer.from(part) : part;
    for (let at = 0; at < bytes.length; at += mostBytesAtOnce) {
      const piece = bytes.subarray(at, at + mostBytesAtOnce);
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
