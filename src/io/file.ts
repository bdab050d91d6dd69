// Files that can be read at any position.
import type { ByteStream } from './byte-stream.js';
import { formatError, type Input } from './input.js';

/** A random-access file, for {@link loadNpy} and `openArray`. Node's `FileHandle` is one. */
export interface OpenFile {
  /** Resolves with the file's size in bytes. */
  stat(): Promise<{ size: number }>;
  /**
   * Reads up to `length` bytes, starting at `position` in the file, to `offset` in `into`.
   * Resolves with the number of bytes read, which is 0 at the end of the file.
   */
  read(
    into: Uint8Array,
    offset: number,
    length: number,
    position: number,
  ): Promise<{ bytesRead: number }>;
}

const maxReadBytes = 2 ** 23;
const chunkBytes = 2 ** 20;

function openBlob(blob: Blob): OpenFile {
  return {
    stat: async () => blob,
    async read(into, offset, length, position) {
      const bytes = await blob.slice(position, position + length).arrayBuffer();
      into.set(new Uint8Array(bytes), offset);
      return { bytesRead: bytes.byteLength };
    },
  };
}

export function openBytes(bytes: Uint8Array): OpenFile {
  return {
    stat: async () => ({ size: bytes.length }),
    async read(into, offset, length, position) {
      const part = bytes.subarray(position, position + length);
      into.set(part, offset);
      return { bytesRead: part.length };
    },
  };
}

/** Undefined unless `given` is a Blob or an OpenFile. */
export function asOpenFile(given: unknown): OpenFile | undefined {
  if (typeof (given as Blob)?.arrayBuffer === 'function') return openBlob(given as Blob);
  return typeof (given as OpenFile)?.stat === 'function' ? (given as OpenFile) : undefined;
}

export async function readFully(
  input: Input,
  file: OpenFile,
  into: Uint8Array,
  position: number,
): Promise<void> {
  for (let done = 0; done < into.length;) {
    const part = into.subarray(done, done + maxReadBytes);
    const { bytesRead } = await file.read(part, 0, part.length, position + done);
    if (bytesRead === 0) throw formatError(input, 'the file was truncated while it was read.');
    done += bytesRead;
  }
}

export function streamOfFile(input: Input, file: OpenFile, size: number): ByteStream {
  let reached = 0;
  return {
    repeats: true,
    async *chunks() {
      const buffer = new Uint8Array(Math.min(size, chunkBytes));
      for (let position = 0; position < size; position += chunkBytes) {
        const chunk = buffer.subarray(0, size - position);
        await readFully(input, file, chunk, position);
        reached = position + chunk.length;
        yield chunk;
      }
    },
    fractionRead: () => (size === 0 ? 1 : reached / size),
  };
}

/**
 * A stream as a file of unknown size, which `stat` gives as Infinity. A read before the last one
 * starts the stream again.
 */
export function forwardFile(stream: ByteStream): OpenFile {
  let chunks: AsyncIterator<Uint8Array> | undefined;
  let chunk: Uint8Array = new Uint8Array(0);
  let chunkStart = 0;
  return {
    stat: async () => ({ size: Infinity }),
    async read(into, offset, length, position) {
      if (!chunks || position < chunkStart) {
        chunks = stream.chunks()[Symbol.asyncIterator]();
        [chunk, chunkStart] = [new Uint8Array(0), 0];
      }
      while (position >= chunkStart + chunk.length) {
        const step = await chunks.next();
        chunkStart += chunk.length;
        chunk = step.done ? new Uint8Array(0) : step.value;
        if (step.done) return { bytesRead: 0 };
      }
      const part = chunk.subarray(position - chunkStart, position - chunkStart + length);
      into.set(part, offset);
      return { bytesRead: part.length };
    },
  };
}
