// Opens the files of the command line as sources of rows.
import type { Format } from '../io/detect.js';
import { quote, spellAsObject } from '../io/input.js';
import { openFile } from '../io/open.js';
import { openInputOf, type OpenOptions } from '../io/open-options.js';
import { amended, closing } from '../io/rows.js';
import type { RowSource } from '../io/source.js';
import { openStack } from '../io/stacked.js';
import type { Binding, FileBinding } from './bindings.js';
import { UsageError } from './exit.js';
import { nameOfInput, openPath, reading } from './read-file.js';
import { SharedPipe } from './shared-pipe.js';

interface Opened {
  bytes: Parameters<typeof openFile>[0];
  release(): Promise<void>;
}

/** A name that holds a comma is put in quotes. */
const columnsOf = (part: string): string[] | string =>
  part.match(/"[^"]*"|[^,]+/g)?.map((name) => name.replace(/^"(.*)"$/, '$1')) ?? part;

/** What the text after a binding's colon picks, which depends on the file's format. */
function partAsOption(name: string, part: string | undefined, format: Format): OpenOptions {
  if (part === undefined) return {};
  if (format === 'npz' || format === 'safetensors') return { array: part };
  if (format !== 'npy' && format !== 'png') return { columns: columnsOf(part) };
  throw new UsageError(
    `${name} is a .${format} file, which has no part named "${part}". Index it in the formula, as in x[:, 0].`,
  );
}

/** Messages show a part as it is written in a binding. */
function spellingParts(path: string, { spell }: OpenOptions): OpenOptions['spell'] {
  return (option, value) =>
    option === 'array' || option === 'columns'
      ? `${path}:${value === undefined ? 'NAME' : quote(String(value))}`
      : (spell ?? spellAsObject)(option, value);
}

/** Opens the inputs of one job. */
export class InputFiles {
  readonly #paths: string[];
  readonly #pipes = new Map<string, SharedPipe>();
  readonly #pathsByIdentity = new Map<string, string>();
  readonly #releases = new Set<() => Promise<void>>();
  /** Paths open in turn, so that two bindings find one pipe. */
  #opening: Promise<unknown> = Promise.resolve();

  /** `bindings` are those that will be opened: a pipe is kept for each one that names it. */
  constructor(bindings: Iterable<Binding>) {
    this.#paths = [...bindings].flatMap((bound) => (typeof bound === 'object' ? [bound.path] : []));
  }

  /** A file may be opened again, and a pipe once for each of its bindings. */
  async open(binding: FileBinding, given: OpenOptions): Promise<RowSource> {
    const { path, part, matches } = binding;
    const options = { ...given, name: nameOfInput(path), spell: spellingParts(path, given) };
    if (!matches) return this.#openOne(path, part, options);
    return openStack(openInputOf(options), matches.length, (index, each) =>
      this.#openOne(matches[index], part, { ...each, name: matches[index] }),
    );
  }

  /** Closes every file and pipe that is still open. */
  async close(): Promise<void> {
    await Promise.all([...this.#releases].map((release) => release()));
  }

  async #openOne(path: string, part: string | undefined, options: OpenOptions): Promise<RowSource> {
    const opening = this.#opening.then(() => this.#bytesOf(path, options.memory));
    this.#opening = opening.catch(() => {});
    const { bytes, release } = await reading(path, () => opening);
    try {
      const source = await reading(path, () =>
        openFile(bytes, options, (format) => partAsOption(options.name!, part, format)),
      );
      const read: RowSource['read'] = (...args) => reading(path, () => source.read(...args));
      return closing(amended(source, { read }), release);
    } catch (error) {
      await release();
      throw error;
    }
  }

  async #bytesOf(path: string, memory: number | undefined): Promise<Opened> {
    if (!this.#pipes.has(path)) {
      const opened = await openPath(path);
      const release = async (): Promise<void> => {
        if (this.#releases.delete(release)) await opened.close();
      };
      this.#releases.add(release);
      if (opened.file) return { bytes: opened.file, release };
      if (opened.identity) this.#claim(opened.identity, path);
      const readers = this.#paths.filter((other) => other === path).length;
      this.#pipes.set(path, new SharedPipe(nameOfInput(path), opened.pipe, readers || 1));
    }
    // The pipe itself stays open for its other readers.
    return { bytes: this.#pipes.get(path)!.branch(memory), release: async () => {} };
  }

  /** Under two names, a pipe would give each binding some of its bytes. */
  #claim(identity: string, path: string): void {
    const other = this.#pathsByIdentity.get(identity) ?? path;
    this.#pathsByIdentity.set(identity, other);
    if (other === path) return;
    throw new UsageError(
      `${other} and ${path} are one pipe. Give it the same name in each binding.`,
    );
  }
}
