// A window on the bytes of a text, which holds whole lines and grows only for a long one.
import type { Coroutine } from '../../coroutine.js';
import { newArray } from '../../tensor/dtype.js';
import type { Input } from '../input.js';
import { afterLineEnd, CR, isLineEnd, LF } from './ascii.js';
import { checkNoZero, normaliseLines } from './encoding.js';
import { checkLineLengths, maxLineSeparators } from './lines.js';
import { tableContent, type Utf8Chunks } from './utf8-chunks.js';

// DOS ends a file with it.
const CTRL_Z = 0x1a;

export class LineBuffer {
  readonly #input: Input;
  readonly chunks: Utf8Chunks;
  bytes: Uint8Array = new Uint8Array(2 ** 12);
  /** The lines not yet read are from `start` to `end`. Each has its line end. */
  start = 0;
  end = 0;
  /** The number of the line at `start`. */
  line = 1;
  /** No more lines will come. */
  ended = false;
  /** The file's last line had no line end, and was given one. */
  #padded = false;
  #filled = 0;

  constructor(input: Input, chunks: Utf8Chunks) {
    this.#input = input;
    this.chunks = chunks;
  }

  #append(chunk: Uint8Array): void {
    if (this.start > 0) {
      this.bytes.copyWithin(0, this.start, this.#filled);
      this.#filled -= this.start;
      this.end -= this.start;
      this.start = 0;
    }
    // The scanner looks a few bytes past a line's end, so those are there, and cleared.
    const needed = this.#filled + chunk.length + 4;
    if (needed > this.bytes.length) {
      // A line past the limits is refused before more is held of it.
      if (this.#filled - this.end > maxLineSeparators) this.decode(0, this.#filled, this.line);
      const larger = newArray('uint8', Math.max(needed, 2 * this.bytes.length));
      larger.set(this.bytes.subarray(0, this.#filled));
      this.bytes = larger;
    }
    this.bytes.set(chunk, this.#filled);
    this.#filled += chunk.length;
    this.bytes.fill(0, this.#filled, needed);
  }

  /** The end of the last whole line between `from` and `to`. A CR at `to` may be half a line end. */
  #lastLineEnd(from: number, to: number): number | undefined {
    const { bytes } = this;
    for (let at = to - 1; at >= from; at--) {
      if (bytes[at] === LF || (bytes[at] === CR && at + 2 < to)) return at + 1;
    }
    return undefined;
  }

  *#readChunk(): Coroutine {
    const chunk = yield* this.chunks.next();
    if (chunk) {
      this.#append(chunk);
      const from = Math.max(this.#filled - chunk.length - 2, this.end);
      this.end = this.#lastLineEnd(from, this.#filled) ?? this.end;
      return;
    }
    if (this.#filled > this.end && this.bytes[this.#filled - 1] === CTRL_Z) this.#filled--;
    const last = this.bytes[this.#filled - 1];
    this.#padded = this.#filled > this.end && !isLineEnd(last);
    this.#append(this.#padded ? Uint8Array.of(LF) : new Uint8Array());
    this.end = this.#filled;
    this.ended = true;
  }

  /** Reads on until there is a line. False at the end of the text. */
  *fill(): Coroutine<boolean> {
    while (this.start === this.end && !this.ended) yield* this.#readChunk();
    return this.start < this.end;
  }

  /** The whole lines in the text's first `length` bytes, which stay unread. */
  *peek(length: number): Coroutine<{ text: string; isWhole: boolean }> {
    while (this.#filled <= length && !this.ended) yield* this.#readChunk();
    const end = this.ended ? this.end - Number(this.#padded) : (this.#lastLineEnd(0, length) ?? 0);
    return { text: this.decode(0, end, 1), isWhole: this.ended };
  }

  /** The text of some lines, each ended by LF. Throws if one is too long or holds a zero byte. */
  decode(start: number, end: number, line: number): string {
    const text = normaliseLines(this.chunks.decode(this.bytes.subarray(start, end)));
    checkNoZero(this.#input, text, tableContent, line);
    checkLineLengths(this.#input, text, line);
    return text;
  }

  /** Where the line at `start` has its CR or LF. */
  endOfLine(start: number): number {
    const { bytes } = this;
    let at = start;
    while (bytes[at] > CR || !isLineEnd(bytes[at])) at++;
    return at;
  }

  /** Reads one line as text, and more while they fit in `length` bytes. */
  take(length: number): string {
    const { bytes, start, line } = this;
    do {
      const end = this.endOfLine(this.start);
      // A line that `decode` may refuse comes first, so that faults are reported in their order.
      const isFirst = this.start === start;
      if (!isFirst && (end - start > length || bytes.subarray(this.start, end).includes(0))) break;
      this.start = afterLineEnd(bytes, end);
      this.line++;
    } while (this.start < this.end);
    return this.decode(start, this.start, line);
  }
}
