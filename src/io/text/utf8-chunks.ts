// Gives text of any encoding as chunks of UTF-8, so that one scanner reads them all.
import { type Coroutine, type MaybePromise, wait } from '../../coroutine.js';
import { formatError, type Input } from '../input.js';
import { joinBytes } from '../join-bytes.js';
import { signatureOf, wrongFormat } from '../signature.js';
import { decoderFor, markedEncoding, sniffLength, startsAsUtf8 } from './encoding.js';

/** An iterator of chunks, synchronous or not. A chunk may be overwritten by the next. */
export interface Chunks {
  next(): MaybePromise<IteratorResult<Uint8Array, unknown>>;
}

export const tableContent = 'a text table';
const maxChunkLength = 2 ** 18;

function isUtf8(bytes: Uint8Array, stream: boolean): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream });
    return true;
  } catch {
    return false;
  }
}

export class Utf8Chunks {
  readonly #chunks: Chunks;
  readonly #utf8 = new TextDecoder();
  /** Bytes that have been taken from `#chunks`, and not yet passed on. */
  #unread: Uint8Array[] = [];
  #ended = false;
  #transcoder: TextDecoder | undefined;
  /** The start was ASCII, so a later line may yet be in a code page. */
  #undecided = false;
  /** Some text was not UTF-8 and no encoding was given, so names may be misspelt. */
  codePageAssumed = false;

  /** The chunks are taken for UTF-8, unless `detect` is run first. */
  constructor(chunks: Chunks) {
    this.#chunks = chunks;
  }

  /** Chooses the encoding from the first bytes. A byte-order mark overrides `given`. */
  *detect(input: Input, given: string | undefined): Coroutine {
    const parts: Uint8Array[] = [];
    for (let length = 0; length <= sniffLength;) {
      const chunk = yield* this.#nextStored();
      if (!chunk) break;
      parts.push(new Uint8Array(chunk));
      length += chunk.length;
    }
    const head = joinBytes(parts);
    this.#unread.unshift(head);
    if (signatureOf(head)) throw formatError(input, wrongFormat(tableContent, head));

    let encoding = markedEncoding(input, head) ?? given;
    if (!encoding && !startsAsUtf8(head)) {
      this.#undecided = isUtf8(head.subarray(0, sniffLength), head.length > sniffLength);
      this.codePageAssumed = !this.#undecided;
      if (this.codePageAssumed) encoding = 'windows-1252';
    }
    const decoder = decoderFor(input, encoding || 'utf-8');
    if (decoder.encoding !== 'utf-8') this.#transcoder = decoder;
  }

  *#nextStored(): Coroutine<Uint8Array | undefined> {
    let chunk = this.#unread.shift();
    if (!chunk && !this.#ended) {
      const result = yield* wait(this.#chunks.next());
      if (result.done) this.#ended = true;
      else chunk = result.value;
    }
    if (!chunk || chunk.length <= maxChunkLength) return chunk;
    this.#unread.unshift(chunk.subarray(maxChunkLength));
    return chunk.subarray(0, maxChunkLength);
  }

  /** Undefined at the end. */
  *next(): Coroutine<Uint8Array | undefined> {
    const chunk = yield* this.#nextStored();
    const transcoder = this.#transcoder;
    if (!transcoder) return chunk;
    if (!chunk) this.#transcoder = undefined;
    // A copy, since browsers do not decode shared memory.
    const text = transcoder.decode(new Uint8Array(chunk ?? []), { stream: chunk !== undefined });
    return new TextEncoder().encode(text);
  }

  /** The text of some whole lines from `next`. */
  decode(bytes: Uint8Array): string {
    const text = this.#utf8.decode(bytes);
    if (!this.#undecided || !text.includes('\ufffd')) return text;
    // Line by line, so that the result does not depend on how the lines are grouped.
    const codePage = new TextDecoder('windows-1252');
    let start = 0;
    return codePage.decode(bytes, { stream: true }).replace(/[^\r\n]*[\r\n]?/g, (line) => {
      const stored = bytes.subarray(start, (start += line.length));
      const asUtf8 = this.#utf8.decode(stored);
      if (!asUtf8.includes('\ufffd')) return asUtf8;
      this.codePageAssumed = true;
      return line;
    });
  }
}
