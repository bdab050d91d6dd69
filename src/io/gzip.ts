// Unpacks gzip as a stream. fflate verifies no checksum and takes a cut file for a whole one, so
// each member's trailer is checked here.
import { FlateErrorCode, Gunzip } from 'fflate';
import { LaneworkError, messageOf } from '../errors.js';
import type { ByteStream } from './byte-stream.js';
import { Crc32 } from './crc32.js';
import { formatError, type Input, showCount } from './input.js';
import { joinBytes } from './join-bytes.js';

// Deflate packs at most 1032 to 1, so a slice this long inflates to 8 MB at worst.
const sliceBytes = 2 ** 13;
/** About what unpacking holds: a chunk of the file, a slice at its worst, and fflate's copy of that. */
export const gzipHeldBytes = 2 ** 24;
const trailerBytes = 8;
/** More than any member's header, so the trailer before one is still at hand once it is parsed. */
const recentBytes = 2 ** 17;
/** fflate tells where a member ends only when another starts, so this one is fed after the last. */
const closingHeader = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0);

const isZero = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0);
const holdsAt = (bytes: Uint8Array, at: number, wanted: Uint8Array): boolean =>
  wanted.every((byte, i) => bytes[at + i] === byte);

class Members {
  readonly #input: Input;
  readonly #gunzip = new Gunzip((bytes) => this.#take(bytes));
  /** The latest slices of the file, which end at `#fed`. */
  readonly #recent: Uint8Array[] = [];
  #recentSize = 0;
  #fed = 0;
  /** Where the current member starts, and where the latest output came from. */
  #memberStart = 0;
  #lastOutput = 0;
  #checksum = new Crc32();
  #size = 0;
  #output: Uint8Array[] = [];
  /** The last member has ended, and only zeros may follow, as a tape or a block device leaves. */
  #isPadding = false;

  constructor(input: Input) {
    this.#input = input;
    this.#gunzip.onmember = (start) => this.#startMember(start);
  }

  push(bytes: Uint8Array): Uint8Array[] {
    this.#output = [];
    if (this.#isPadding) {
      if (isZero(bytes)) return [];
      throw this.#excessError();
    }
    // A copy, since fflate keeps a slice that ends within a header.
    const slice = bytes.slice();
    this.#remember(slice);
    if (this.#fed - Math.max(this.#lastOutput, this.#memberStart) > 8 * recentBytes) {
      throw this.#damagedError('a header has no end');
    }
    try {
      this.#gunzip.push(slice);
    } catch (error) {
      if (error instanceof LaneworkError) throw error;
      if ((error as { code?: number }).code !== FlateErrorCode.InvalidHeader) {
        throw this.#damagedError(messageOf(error));
      }
      if (!this.#endsInPadding()) throw this.#damagedError('a checksum or a header is wrong');
    }
    return this.#output;
  }

  end(): void {
    if (this.#isPadding) return;
    const trailer = this.#trailer();
    this.#gunzip.ondata = () => {};
    let end: number | undefined;
    this.#gunzip.onmember = (start) => (end ??= start);
    try {
      this.#gunzip.push(closingHeader);
    } catch {
      // The file ended somewhere else than after a trailer, which `end` shows.
    }
    if (end === this.#fed) return this.#checkTrailer(end, trailer);
    if (this.#endsInPadding(trailer)) return;
    const problem = `the gzip data is truncated, after ${showCount(this.#fed)} bytes.`;
    throw formatError(this.#input, problem);
  }

  #take(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.#checksum.add(bytes);
    this.#size += bytes.length;
    this.#lastOutput = this.#fed;
    this.#output.push(bytes);
  }

  #remember(slice: Uint8Array): void {
    this.#recent.push(slice);
    this.#recentSize += slice.length;
    this.#fed += slice.length;
    while (this.#recentSize - this.#recent[0].length > recentBytes) {
      this.#recentSize -= this.#recent.shift()!.length;
    }
  }

  /** The file's bytes from `start` to `end`, as far as they are still at hand. */
  #bytesAt(start: number, end: number): Uint8Array {
    let at = this.#fed - this.#recentSize;
    const parts = this.#recent.map((slice) => {
      const part = slice.subarray(Math.max(0, start - at), Math.max(0, end - at));
      at += slice.length;
      return part;
    });
    return joinBytes(parts);
  }

  /** What must follow the current member: its checksum, and its size modulo 2^32. */
  #trailer(): Uint8Array {
    const view = new DataView(new ArrayBuffer(trailerBytes));
    view.setUint32(0, this.#checksum.end(), true);
    view.setUint32(4, this.#size, true);
    return new Uint8Array(view.buffer);
  }

  #checkTrailer(end: number, trailer: Uint8Array): void {
    if (holdsAt(this.#bytesAt(end - trailerBytes, end), 0, trailer)) return;
    throw this.#damagedError('its checksum is wrong');
  }

  #startMember(start: number): void {
    this.#checkTrailer(start, this.#trailer());
    [this.#memberStart, this.#checksum, this.#size] = [start, new Crc32(), 0];
  }

  /** Whether the current member's trailer has come, where no member follows it. */
  #endsInPadding(trailer = this.#trailer()): boolean {
    // The trailer of a member that has given nothing is all zeros, which proves nothing.
    if (this.#size === 0) return false;
    const tail = this.#bytesAt(this.#memberStart, this.#fed);
    const at = tail.findIndex((_, i) => holdsAt(tail, i, trailer));
    if (at < 0) return false;
    const rest = tail.subarray(at + trailerBytes);
    if (rest[0] === closingHeader[0]) return false;
    if (!isZero(rest)) throw this.#excessError();
    return (this.#isPadding = true);
  }

  #damagedError(detail: string): LaneworkError {
    return formatError(this.#input, `the gzip data is damaged: ${detail}.`);
  }

  #excessError(): LaneworkError {
    return formatError(this.#input, 'the gzip data is followed by bytes that are not gzip.');
  }
}

export function gunzipped(input: Input, packed: ByteStream): ByteStream {
  return {
    repeats: packed.repeats,
    async *chunks() {
      const members = new Members(input);
      for await (const chunk of packed.chunks()) {
        for (let at = 0; at < chunk.length; at += sliceBytes) {
          yield* members.push(chunk.subarray(at, at + sliceBytes));
        }
      }
      members.end();
    },
    fractionRead: () => packed.fractionRead(),
  };
}
