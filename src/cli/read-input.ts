// Loads a file from the command line as a tensor. The format is detected from its first bytes.
import type { Context, Tensor } from '../index.js';
import type { DecodedArray } from '../io/array.js';
import { maxArrayBytes, quote, quoteList } from '../io/input.js';
import { decodeNpy } from '../io/npy/decode.js';
import { loadNpy } from '../io/npy/load.js';
import { checkTextSize } from '../io/text/encoding.js';
import type { CsvOptions } from '../io/text/options.js';
import type { FileBinding } from './bindings.js';
import { JobError, UsageError } from './exit.js';
import { atMost, type Kind, kindOf, nameOfInput, type SizeCheck, withFile } from './read-file.js';

const sizeCheckFor =
  (path: string): SizeCheck =>
  (input, size, head) =>
    kindOf(path, head) === 'text'
      ? checkTextSize(input, size)
      : atMost(maxArrayBytes - 1)(input, size, head);

function rejectPart(kind: Kind, name: string, part: string | undefined): void {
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
  rejectPart(kind, options.name!, part);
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

  async read(binding: FileBinding, given: CsvOptions): Promise<Tensor> {
    const { path, part } = binding;
    const options = { ...given, name: nameOfInput(path) };
    const kept = this.#pipes.get(path);
    if (kept) return this.#cx.tensor(await decode(binding, kept, options));

    return withFile(path, async ({ seekable, readAll }) => {
      if (seekable && kindOf(path, seekable.head) === 'npy') {
        rejectPart('npy', path, part);
        return loadNpy(this.#cx, seekable.handle, options);
      }
      const bytes = await readAll(sizeCheckFor(path));
      if (!seekable) this.#pipes.set(path, bytes);
      return this.#cx.tensor(await decode(binding, bytes, options));
    });
  }
}
