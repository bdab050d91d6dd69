// From a file on the command line to a tensor. The first bytes tell the format.
import { type FileHandle, open } from 'node:fs/promises';
import { extname } from 'node:path';
import { LaneworkError } from '../errors.js';
import type { Context, Tensor } from '../index.js';
import type { DecodedArray } from '../io/array.js';
import { type Input, inputOf, maxArrayBytes, quote, quoteList } from '../io/input.js';
import { decodeNpy } from '../io/npy/decode.js';
import { loadNpy, readFully } from '../io/npy/load.js';
import { signatureLength, signatureOf } from '../io/signature.js';
import { checkTextSize } from '../io/text/characters.js';
import type { CsvOptions } from '../io/text/options.js';
import type { FileBinding } from './bindings.js';
import { fileError, JobError, UsageError } from './exit.js';

type Kind = 'npy' | 'npz' | 'png' | 'text';

function kindOf(path: string, head: Uint8Array): Kind {
  const signature = signatureOf(head);
  if (signature === 'npy' || signature === 'png') return signature;
  if (signature === 'zip' || signature === 'emptyZip') return 'npz';
  // A damaged file is best explained by the reader that its name asks for.
  const extension = extname(path).slice(1).toLowerCase();
  return extension === 'npy' || extension === 'npz' || extension === 'png' ? extension : 'text';
}

function checkFileSize(input: Input, kind: Kind, size: number): void {
  if (kind === 'text') checkTextSize(input, size);
  if (size < maxArrayBytes) return;
  throw new LaneworkError('limit', `${input.name}: it is past the limit of 4 GiB. Split it.`);
}

/** A pipe has no size to check beforehand, so it is checked as it grows. */
async function drain(input: Input, stream: AsyncIterable<Buffer>): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  let kind: Kind | undefined;
  for await (const chunk of stream) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= signatureLength) kind ??= kindOf('', Buffer.concat(chunks, signatureLength));
    if (kind) checkFileSize(input, kind, size);
  }
  return Buffer.concat(chunks);
}

function refusePart(kind: Kind, name: string, part: string | undefined): void {
  if (part === undefined) return;
  throw new UsageError(
    `${name} is a .${kind} file, which has no part named "${part}". Index it in the formula, as in x[:, 0].`,
  );
}

/** Each library is loaded only for the file that needs it. */
async function decode(
  file: FileBinding,
  bytes: Uint8Array,
  options: CsvOptions,
): Promise<DecodedArray> {
  const kind = kindOf(file.path, bytes);
  const { part } = file;
  if (kind === 'npz') {
    const { names, get } = (await import('../io/npy/npz.js')).openNpz(bytes, options);
    if (part !== undefined || names.length < 2) return get(part);
    throw new JobError(
      `${options.name} holds ${quoteList(names)}. Pick one, as in ${file.path}:${quote(names[0])}.`,
    );
  }
  if (kind === 'text') {
    const { decodeCsv } = await import('../io/text/decode.js');
    // A name that holds a comma is put in quotes.
    const columns = part?.match(/"[^"]*"|[^,]+/g)?.map((name) => name.replace(/^"(.*)"$/, '$1'));
    return decodeCsv(bytes, { ...options, columns: columns ?? part });
  }
  refusePart(kind, options.name!, part);
  if (kind === 'npy') return decodeNpy(bytes, options);
  return (await import('../io/png/decode.js')).decodePng(bytes, options);
}

/** Reads the inputs of one job. A pipe can be read only once, so it is kept for later bindings. */
export class InputReader {
  readonly #cx: Context;
  readonly #pipes = new Map<string, Uint8Array>();

  constructor(cx: Context) {
    this.#cx = cx;
  }

  async read(file: FileBinding, given: CsvOptions): Promise<Tensor> {
    const name = file.path === '-' ? 'standard input' : file.path;
    const options = { ...given, name };
    let handle: FileHandle | undefined;
    try {
      let bytes = this.#pipes.get(file.path);
      if (!bytes) {
        if (file.path !== '-') handle = await open(file.path);
        const stats = await handle?.stat();
        if (stats?.isDirectory()) throw new JobError(`cannot read ${name}: it is a folder.`);
        if (stats?.isFile()) return await this.#readFile(file, handle!, stats.size, options);
        bytes = await this.#readPipe(file.path, handle, options);
      }
      return this.#cx.tensor(await decode(file, bytes, options));
    } catch (error) {
      throw fileError('read', name, error);
    } finally {
      await handle?.close();
    }
  }

  async #readPipe(
    path: string,
    handle: FileHandle | undefined,
    options: CsvOptions,
  ): Promise<Uint8Array> {
    if (!handle && process.stdin.isTTY) {
      process.stderr.write('lanework: reading standard input. End it with Ctrl-D.\n');
    }
    const stream = handle?.createReadStream({ autoClose: false }) ?? process.stdin;
    const bytes = await drain(inputOf(path, options), stream);
    this.#pipes.set(path, bytes);
    return bytes;
  }

  async #readFile(
    file: FileBinding,
    handle: FileHandle,
    size: number,
    options: CsvOptions,
  ): Promise<Tensor> {
    const input = inputOf(file.path, options);
    const head = new Uint8Array(Math.min(size, signatureLength));
    await readFully(input, handle, head, 0);
    const kind = kindOf(file.path, head);
    if (kind === 'npy') {
      refusePart(kind, file.path, file.part);
      return loadNpy(this.#cx, handle, options);
    }
    checkFileSize(input, kind, size);
    const bytes = new Uint8Array(size);
    await readFully(input, handle, bytes, 0);
    return this.#cx.tensor(await decode(file, bytes, options));
  }
}
