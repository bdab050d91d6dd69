// Opens a file of any format as a source of rows.
import type { ByteStream } from './byte-stream.js';
import { type Content, storedContent, streamedContent } from './content.js';
import { type Format, formatOf } from './detect.js';
import { asOpenFile, openBytes, type OpenFile } from './file.js';
import { type Bytes, formatError, type Input, toBytes } from './input.js';
import { type OpenInput, openInputOf, type OpenOptions } from './open-options.js';
import { openAs } from './readers.js';
import { closing, holding } from './rows.js';
import type { RowSource } from './source.js';
import { openStack } from './stacked.js';

/** More options, which a caller can choose only once the format is known. */
type OptionsFor = (format: Format) => OpenOptions;

/** A browser may add a second layer to a download. A file can also be made to unpack to itself. */
const maxGzipLayers = 3;

const isStream = (given: unknown): given is AsyncIterable<Uint8Array> =>
  typeof (given as AsyncIterable<unknown>)?.[Symbol.asyncIterator] === 'function';

function asFile(input: Input, given: unknown): OpenFile {
  const file = asOpenFile(given);
  if (file) return file;
  if (typeof (given as Bytes)?.byteLength === 'number') {
    return openBytes(toBytes(input, given as Bytes));
  }
  throw formatError(input, 'expected a Blob, a FileHandle, bytes, a list of them, or a stream.');
}

async function openContent(
  input: OpenInput,
  content: Content,
  optionsFor: OptionsFor,
  layers = 0,
): Promise<RowSource> {
  const format = await formatOf(input, content);
  if (format !== 'gzip') {
    const options = { ...input.options, name: input.name, ...optionsFor(format) };
    return openAs(format, { ...input, options }, content);
  }
  if (layers === maxGzipLayers) {
    throw formatError(input, `it is compressed more than ${layers} times over. Unpack it first.`);
  }
  const { gunzipped, gzipHeldBytes } = await import('./gzip.js');
  const inner = await streamedContent(input, gunzipped(input, content.stream), 'gzip');
  const source = await openContent(input, inner, optionsFor, layers + 1);
  return source.access === 'random' ? source : holding(source, gzipHeldBytes);
}

export async function openFile(
  file: Blob | OpenFile | Bytes | AsyncIterable<Uint8Array>,
  options: OpenOptions,
  optionsFor: OptionsFor = () => ({}),
): Promise<RowSource> {
  const input = openInputOf({ ...options, name: options.name ?? (file as File)?.name });
  if (!isStream(file)) {
    return openContent(input, await storedContent(input, asFile(input, file)), optionsFor);
  }
  const chunks = file[Symbol.asyncIterator]();
  const pipe: ByteStream = {
    repeats: false,
    chunks: () => ({ [Symbol.asyncIterator]: () => chunks }),
    fractionRead: () => undefined,
  };
  try {
    const content = await streamedContent(input, pipe, 'a pipe');
    return closing(await openContent(input, content, optionsFor), () => chunks.return?.());
  } catch (error) {
    await chunks.return?.();
    throw error;
  }
}

/**
 * Opens an array, to be read some rows at a time. The format is detected from the first bytes: .npy,
 * .npz, safetensors, Arrow, Parquet, PNG, JSON, Matrix Market or a text table, in gzip or not.
 *
 * A list of files of one shape is stacked on a new first axis. A stream is read once, and ends when
 * the source is closed. A `FileHandle` is left open.
 *
 * @example
 * const source = await openArray(new Blob(['[[1, 2], [3, 4], [5, 6]]']));
 * const row = new Float64Array(2);
 * await source.read(1, 1, row); // [3, 4]
 */
export async function openArray(
  file: Blob | OpenFile | Bytes | readonly (Blob | OpenFile | Bytes)[] | AsyncIterable<Uint8Array>,
  options: OpenOptions = {},
): Promise<RowSource> {
  if (!Array.isArray(file)) return openFile(file as Blob, options);
  const input = openInputOf(options);
  if (file.length === 0) throw formatError(input, 'the list of files is empty.');
  const files = file.map((each) => asFile(input, each));
  const names = file.map((each, index) => (each as File).name ?? `${input.name}[${index}]`);
  return openStack(input, files.length, (index, each) =>
    openFile(files[index], { ...each, name: names[index] }),
  );
}
