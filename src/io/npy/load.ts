import type { Context, Tensor } from '../../index.js';
import { formatError, type Input, npyInputOf, type NpyOptions } from '../input.js';
import { chooseDType, fill, loadsAs, type ReadJob } from './body.js';
import { maxHeaderBytes, parseHeader } from './header.js';

/** A random-access file, for {@link loadNpy}. Node's `FileHandle` is one. */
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

async function runOn<T>(input: Input, file: OpenFile, job: ReadJob<T>): Promise<T> {
  for (let step = job.next(); ; step = job.next()) {
    if (step.done) return step.value;
    await readFully(input, file, step.value.into, step.value.position);
  }
}

/**
 * Reads a .npy file directly into a new tensor, so that a large array is in memory only once.
 * `source` is a `File` or `Blob`, or in Node a `FileHandle`, which is left open. Dtypes load as in
 * {@link decodeNpy}. The caller disposes of the tensor.
 *
 * @example
 * const file = await open('large.npy'); // From node:fs/promises.
 * const x = await loadNpy(cx, file).finally(() => file.close());
 */
export async function loadNpy(
  cx: Context,
  source: Blob | OpenFile,
  options: NpyOptions = {},
): Promise<Tensor> {
  const input = npyInputOf((source as File | undefined)?.name ?? 'loadNpy', options);
  const file =
    typeof (source as Blob)?.arrayBuffer === 'function'
      ? openBlob(source as Blob)
      : (source as OpenFile);
  if (typeof file?.stat !== 'function') {
    throw formatError(input, 'expected a Blob or a FileHandle. For bytes, use decodeNpy.');
  }
  const { size } = await file.stat();
  const head = new Uint8Array(Math.min(size, maxHeaderBytes));
  await readFully(input, file, head, 0);
  const header = parseHeader(input, head, size);
  const dtype = await runOn(input, file, chooseDType(input, header));

  const tensor = cx.zeros(...loadsAs(header, dtype)) as Tensor;
  try {
    await tensor.map((data) => runOn(input, file, fill(input, header, dtype, data)));
    return tensor;
  } catch (error) {
    tensor.dispose();
    throw error;
  }
}
