import type { Context, Tensor } from '../../index.js';
import { asOpenFile, type OpenFile, readFully } from '../file.js';
import { formatError, type Input, npyInputOf, type NpyOptions } from '../input.js';
import { chooseDType, fill, loadsAs, type ReadJob } from './body.js';
import { maxHeaderBytes, parseHeader } from './header.js';

export type { OpenFile };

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
  const file = asOpenFile(source);
  if (!file) {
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
