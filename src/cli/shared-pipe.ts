// One pipe for several readers. It keeps only what lies between the slowest and the fastest.
import { LaneworkError } from '../errors.js';
import { readTwiceError } from '../io/content.js';
import { maxArrayBytes, showBytes } from '../io/input.js';

export class SharedPipe {
  readonly #name: string;
  readonly #source: AsyncIterator<Uint8Array>;
  /** The chunk that each reader needs next. One that has not started needs the first. */
  readonly #places: number[];
  readonly #kept = new Map<number, Uint8Array>();
  #keptBytes = 0;
  #pulled = 0;
  #readers = 0;
  /** The read that is under way. After the end or a failure it stays, so that every reader meets it. */
  #pulling: Promise<boolean> | undefined;

  constructor(name: string, pipe: AsyncIterable<Uint8Array>, readers: number) {
    this.#name = name;
    this.#source = pipe[Symbol.asyncIterator]();
    this.#places = new Array<number>(readers).fill(0);
  }

  /** The pipe from its start, for one more reader, who may get up to `memory` bytes ahead. */
  branch(memory = maxArrayBytes): AsyncIterableIterator<Uint8Array> {
    if (this.#readers === this.#places.length) throw readTwiceError(this.#name);
    const reader = this.#readers++;
    const end = { done: true, value: undefined } as const;
    const branch: AsyncIterableIterator<Uint8Array> = {
      [Symbol.asyncIterator]: () => branch,
      next: async () => {
        const place = this.#places[reader];
        if (place === this.#pulled) {
          this.#checkKept(memory);
          if (!(await (this.#pulling ??= this.#pull()))) return end;
        }
        const value = this.#kept.get(place);
        if (!value || this.#places[reader] !== place) return end;
        this.#advance(reader, place + 1);
        return { value };
      },
      return: async () => {
        this.#advance(reader, Infinity);
        return end;
      },
    };
    return branch;
  }

  #checkKept(memory: number): void {
    if (this.#keptBytes <= memory) return;
    throw new LaneworkError(
      'limit',
      `${this.#name}: ${this.#places.length} bindings read this pipe at different places, which needs more than ${showBytes(memory)} of memory. Save it to a file first.`,
    );
  }

  async #pull(): Promise<boolean> {
    const { done, value } = await this.#source.next();
    if (done) return false;
    this.#kept.set(this.#pulled++, value);
    this.#keptBytes += value.length;
    this.#pulling = undefined;
    return true;
  }

  #advance(reader: number, place: number): void {
    this.#places[reader] = place;
    const slowest = Math.min(...this.#places);
    for (const [index, chunk] of this.#kept) {
      if (index >= slowest) break;
      this.#kept.delete(index);
      this.#keptBytes -= chunk.length;
    }
  }
}
