// The bytes or the text of whatever a path names: a file, a pipe, or `-` for standard input.
import { type FileHandle, open } from 'node:fs/promises';
import { extname } from 'node:path';
import { LaneworkError } from '../errors.js';
import { type Input, inputOf } from '../io/input.js';
import { joinBytes } from '../io/join-bytes.js';
import { readFully } from '../io/npy/load.js';
import { signatureLength, signatureOf } from '../io/signature.js';
import { decodeText } from '../io/text/encoding.js';
import { newArray } from '../tensor/dtype.js';
import { fileError, JobError } from './exit.js';

export type Kind = 'npy' | 'npz' | 'png' | 'text';

/** Throws if a file that starts with `head` may not have this many bytes. */
export type SizeCheck = (input: Input, size: number, head: Uint8Array) => void;

interface OpenedFile {
  /** Undefined for a pipe, which can be read only once and in order. */
  seekable?: { handle: FileHandle; head: Uint8Array };
  readAll(check: SizeCheck): Promise<Uint8Array>;
}

const maxDocumentBytes = 2 ** 26;

export const nameOfInput = (path: string): string => (path === '-' ? 'standard input' : path);

export function kindOf(path: string, head: Uint8Array): Kind {
  const signature = signatureOf(head);
  if (signature === 'npy' || signature === 'png') return signature;
  if (signature === 'zip' || signature === 'emptyZip') return 'npz';
  // For a damaged file, the reader for its extension gives the best error message.
  const extension = extname(path).slice(1).toLowerCase();
  return extension === 'npy' || extension === 'npz' || extension === 'png' ? extension : 'text';
}

export const atMost =
  (limit: number): SizeCheck =>
  ({ name }, size) => {
    if (size <= limit) return;
    const shown = limit < 2 ** 30 ? `${limit / 2 ** 20} MiB` : `${Math.round(limit / 2 ** 30)} GiB`;
    throw new LaneworkError('limit', `${name}: it exceeds the limit of ${shown}.`);
  };

/** A pipe has no size to check beforehand, so it is checked as it grows. */
async function drain(
  input: Input,
  handle: FileHandle | undefined,
  check: SizeCheck,
): Promise<Uint8Array> {
  if (!handle && process.stdin.isTTY) {
    process.stderr.write('lanework: reading standard input. End it with Ctrl-D.\n');
  }
  const stream = handle?.createReadStream({ autoClose: false }) ?? process.stdin;
  const chunks: Buffer[] = [];
  let size = 0;
  let head: Uint8Array | undefined;
  for await (const chunk of stream) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= signatureLength) head ??= Buffer.concat(chunks, signatureLength);
    if (head) check(input, size, head);
  }
  return joinBytes(chunks);
}

async function describe(input: Input, handle: FileHandle | undefined): Promise<OpenedFile> {
  const stats = await handle?.stat();
  if (stats?.isDirectory()) throw new JobError(`cannot read ${input.name}: it is a folder.`);
  if (!handle || !stats?.isFile()) return { readAll: (check) => drain(input, handle, check) };

  const readFirst = async (size: number): Promise<Uint8Array> => {
    const bytes = newArray('uint8', size);
    await readFully(input, handle, bytes, 0);
    return bytes;
  };
  const head = await readFirst(Math.min(stats.size, signatureLength));
  return {
    seekable: { handle, head },
    readAll(check) {
      check(input, stats.size, head);
      return readFirst(stats.size);
    },
  };
}

export async function withFile<T>(path: string, use: (file: OpenedFile) => Promise<T>): Promise<T> {
  const input = inputOf(nameOfInput(path), {});
  let handle: FileHandle | undefined;
  try {
    if (path !== '-') handle = await open(path);
    return await use(await describe(input, handle));
  } catch (error) {
    throw fileError('read', input.name, error);
  } finally {
    await handle?.close();
  }
}

/** A shader or a JSON file, in any encoding that a table may have. `content` is for messages. */
export async function readDocument(path: string, content: string): Promise<string> {
  const bytes = await withFile(path, (file) => file.readAll(atMost(maxDocumentBytes)));
  return decodeText(inputOf(nameOfInput(path), {}), bytes, { content }).text;
}
