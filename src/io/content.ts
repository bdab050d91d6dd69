// The bytes of a file whose format is not known yet: its start can be seen without using it up.
import { LaneworkError } from '../errors.js';
import { bytesOf } from '../tensor/dtype.js';
import type { ByteStream } from './byte-stream.js';
import { openBytes, type OpenFile, readFully, streamOfFile } from './file.js';
import { formatError, type Input } from './input.js';
import { joinBytes } from './join-bytes.js';

interface Start {
  /** The first `headBytes` bytes, or all of a shorter file. */
  readonly head: Uint8Array;
  readonly stream: ByteStream;
  /** The first `length` bytes, or all of them. It must be called before the stream is read. */
  peek(length: number): Promise<Uint8Array>;
}

/** Bytes that can be read at any position. */
export interface StoredContent extends Start {
  readonly file: OpenFile;
  readonly size: number;
}

/** Bytes that come only in order. */
export interface StreamedContent extends Start {
  readonly file?: undefined;
  /** What they come from, for messages. */
  readonly origin: 'gzip' | 'a pipe';
  /**
   * Reads what the latest reader left, so that a checksum at the end is verified, and gives the
   * size. It stops early once that passes `limit`.
   */
  finish(limit?: number): Promise<number>;
}

export type Content = StoredContent | StreamedContent;

export const headBytes = 2 ** 16;

export async function storedContent(input: Input, file: OpenFile): Promise<StoredContent> {
  const { size } = await file.stat();
  const peek = async (length: number): Promise<Uint8Array> => {
    const bytes = new Uint8Array(Math.min(size, length));
    await readFully(input, file, bytes, 0);
    return bytes;
  };
  return { head: await peek(headBytes), stream: streamOfFile(input, file, size), peek, file, size };
}

/** One reading of a stream, from its start. */
class Pass {
  /** How many bytes have been taken from the stream. */
  size = 0;
  readonly #input: Input;
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #peeked: Uint8Array[] = [];

  constructor(input: Input, stream: ByteStream) {
    this.#input = input;
    this.#chunks = stream.chunks()[Symbol.asyncIterator]();
  }

  async #pull(): Promise<Uint8Array | undefined> {
    const { done, value } = await this.#chunks.next();
    if (done) return undefined;
    if (!ArrayBuffer.isView(value)) {
      throw formatError(this.#input, `expected a stream of bytes, but it gave ${typeof value}s.`);
    }
    this.size += value.byteLength;
    return bytesOf(value);
  }

  async peek(length: number): Promise<Uint8Array> {
    for (let chunk; this.size < length && (chunk = await this.#pull());) {
      this.#peeked.push(chunk.slice());
    }
    return joinBytes(this.#peeked.map((chunk) => chunk.subarray(0, length))).subarray(0, length);
  }

  async *rest(): AsyncGenerator<Uint8Array> {
    yield* this.#peeked.splice(0);
    for (let chunk; (chunk = await this.#pull());) yield chunk;
  }

  async finish(limit = Infinity): Promise<number> {
    while (this.size <= limit && (await this.#pull()));
    return this.size;
  }
}

export const readTwiceError = (name: string): LaneworkError =>
  new LaneworkError(
    'limit',
    `${name}: a pipe can be read only once, and this one is needed again. Save it to a file first.`,
  );

/** A stream that ends within its head is served from memory. */
export async function streamedContent(
  input: Input,
  source: ByteStream,
  origin: StreamedContent['origin'],
): Promise<Content> {
  let pass = new Pass(input, source);
  const head = await pass.peek(headBytes);
  if (head.length < headBytes) return storedContent(input, openBytes(head));

  let isUsed = false;
  const chunks = (): AsyncIterable<Uint8Array> => {
    if (isUsed && !source.repeats) throw readTwiceError(input.name);
    if (isUsed) pass = new Pass(input, source);
    isUsed = true;
    return pass.rest();
  };
  return {
    head,
    stream: { repeats: source.repeats, chunks, fractionRead: () => source.fractionRead() },
    origin,
    peek: (length) => pass.peek(length),
    finish: (limit) => pass.finish(limit),
  };
}
