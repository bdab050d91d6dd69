// The bytes or the text of whatever a path names: a file, a pipe, or `-` for standard input.
import { fstatSync, readSync, type Stats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { type OpenFile, readFully } from '../io/file.js';
import { checkFileSize, inputOf } from '../io/input.js';
import { joinBytes } from '../io/join-bytes.js';
import { decodeText } from '../io/text/encoding.js';
import { newArray } from '../tensor/dtype.js';
import { fileError, JobError } from './exit.js';

interface Pipe {
  file?: undefined;
  /** Its chunks are the reader's to keep. */
  pipe: AsyncIterable<Uint8Array>;
  /** The same for every name of one pipe, where the system tells. */
  identity?: string;
}

export type OpenedPath = ({ file: OpenFile } | Pipe) & { close(): Promise<void> };

const maxDocumentBytes = 2 ** 26;
const pipeChunkBytes = 2 ** 16;
// A trip to the thread pool takes longer than a read of this much.
const maxSyncBytes = 2 ** 16;

export const nameOfInput = (path: string): string => (path === '-' ? 'standard input' : path);

const identityOf = (stats: Stats): string | undefined =>
  stats.isFIFO() && stats.ino > 0 ? `${stats.dev}:${stats.ino}` : undefined;

function openStandardInput(): OpenedPath {
  if (process.stdin.isTTY) {
    process.stderr.write('lanework: reading standard input. End it with Ctrl-D.\n');
  }
  const close = async (): Promise<void> => void process.stdin.destroy();
  return { pipe: process.stdin, identity: identityOf(fstatSync(0)), close };
}

/** It does not read ahead, since a handle cannot close while a read waits for the writer. */
async function* chunksOf(handle: FileHandle): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(pipeChunkBytes);
  for (;;) {
    const { bytesRead } = await handle.read(buffer, 0, buffer.length, null);
    if (bytesRead === 0) return;
    yield buffer.slice(0, bytesRead);
  }
}

const fileOf = (handle: FileHandle, size: number): OpenFile => ({
  stat: async () => ({ size }),
  read: async (into, offset, length, position) =>
    length > maxSyncBytes
      ? handle.read(into, offset, length, position)
      : { bytesRead: readSync(handle.fd, into, offset, length, position) },
});

export async function openPath(path: string): Promise<OpenedPath> {
  if (path === '-') return openStandardInput();
  const handle = await open(path);
  const close = (): Promise<void> => handle.close();
  try {
    const stats = await handle.stat();
    if (stats.isDirectory()) throw new JobError(`cannot read ${path}: it is a folder.`);
    if (stats.isFile()) return { file: fileOf(handle, stats.size), close };
    return { pipe: chunksOf(handle), identity: identityOf(stats), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Turns a system error of `read` into "cannot read FILE: ...". */
export async function reading<T>(path: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw fileError('read', nameOfInput(path), error);
  }
}

async function readAll(path: string, opened: OpenedPath, limit: number): Promise<Uint8Array> {
  const input = inputOf(nameOfInput(path), {});
  if (opened.file) {
    const { size } = await opened.file.stat();
    checkFileSize(input, size, limit);
    const bytes = newArray('uint8', size);
    await readFully(input, opened.file, bytes, 0);
    return bytes;
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of opened.pipe) {
    chunks.push(chunk);
    checkFileSize(input, (size += chunk.length), limit);
  }
  return joinBytes(chunks);
}

/** All of a file or a pipe, which may hold up to `limit` bytes. */
export const readBytes = (path: string, limit: number): Promise<Uint8Array> =>
  reading(path, async () => {
    const opened = await openPath(path);
    return readAll(path, opened, limit).finally(opened.close);
  });

/** A shader or a JSON file, in any encoding that a table may have. `content` is for messages. */
export async function readDocument(path: string, content: string): Promise<string> {
  const bytes = await readBytes(path, maxDocumentBytes);
  return decodeText(inputOf(nameOfInput(path), {}), bytes, { content }).text;
}
