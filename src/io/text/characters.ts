// From bytes to text with one kind of line end. Lines keep their numbers throughout.
import { LaneworkError } from '../../errors.js';
import { type Bytes, formatError, type Input, quote, showCount, toBytes } from '../input.js';
import { signatureOf, wrongFormat } from '../signature.js';
import type { TextInput } from './options.js';

// A JavaScript string cannot be much longer.
const maxTextBytes = 500_000_000;
// All the cells of a line are held at once.
const maxLineMarks = 2_000_000;
const maxLineLength = 50_000_000;

export interface Text {
  text: string;
  /** The bytes were not UTF-8 and no encoding was given, so names may be misspelt. */
  codePageAssumed: boolean;
}

export function checkTextSize(input: Input, size: number): void {
  if (size <= maxTextBytes) return;
  throw new LaneworkError(
    'limit',
    `${input.name}: the text reaches ${showCount(size)} bytes, and the limit is 500 MB. Split it, or save it as .npy.`,
  );
}

/** The encoding that a byte-order mark declares, or that the zeros of UTF-16 give away. */
function markedEncoding(input: Input, bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 4));
  if (head === '\xff\xfe\0\0' || head === '\0\0\xfe\xff') {
    throw formatError(input, 'the text is UTF-32. Save it as UTF-8.');
  }
  if (head.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (head.startsWith('\xff\xfe') || /^(?:[\t-~]\0){2}$/.test(head)) return 'utf-16le';
  if (head.startsWith('\xfe\xff') || /^(?:\0[\t-~]){2}$/.test(head)) return 'utf-16be';
  return undefined;
}

function decodeAs(input: Input, encoding: string, bytes: Uint8Array): string {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding);
  } catch (error) {
    const problem = `${quote(encoding)} is not a known encoding. Try utf-8, utf-16le, windows-1251 or shift_jis.`;
    throw formatError(input, problem, error);
  }
  if (decoder.encoding === 'utf-8') return decoder.decode(bytes);
  // In one call, Node 20 takes windows-1252 for Latin-1, and fails on very long input.
  const step = 2 ** 24;
  let text = '';
  for (let at = 0; at < bytes.length; at += step) {
    text += decoder.decode(bytes.subarray(at, at + step), { stream: true });
  }
  return text + decoder.decode();
}

/** Whether the part that holds the names is UTF-8 in the main, whatever stray bytes it has. */
function startsAsUtf8(bytes: Uint8Array): boolean {
  const start = new TextDecoder().decode(bytes.subarray(0, 2 ** 16));
  const count = (pattern: RegExp): number => start.match(pattern)?.length ?? 0;
  return count(/[\u0080-\ufffc]/g) > count(/\ufffd/g);
}

function decodeBytes(input: TextInput, source: Bytes): Text {
  let bytes = toBytes(input, source);
  if (signatureOf(bytes)) throw formatError(input, wrongFormat('a text table', bytes));
  checkTextSize(input, bytes.length);
  // Browsers do not decode shared memory.
  if (!(bytes.buffer instanceof ArrayBuffer)) bytes = bytes.slice();

  const encoding = markedEncoding(input, bytes) ?? input.options.encoding;
  if (encoding) return { text: decodeAs(input, encoding, bytes), codePageAssumed: false };
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return { text, codePageAssumed: false };
  } catch {
    // Digits and delimiters are the same in every code page, so no value depends on this choice.
    const codePageAssumed = !startsAsUtf8(bytes);
    const text = decodeAs(input, codePageAssumed ? 'windows-1252' : 'utf-8', bytes);
    return { text, codePageAssumed };
  }
}

export function countLineEnds(text: string, start: number, end: number): number {
  let count = 0;
  for (let at = text.indexOf('\n', start); at >= 0 && at < end; count++) {
    at = at + 1 < end ? text.indexOf('\n', at + 1) : -1;
  }
  return count;
}

export function lineEnd(text: string, start: number): number {
  const end = text.indexOf('\n', start);
  return end < 0 ? text.length : end;
}

/** `text.replace`, a block of lines at a time: at once, its list of matches would dwarf the text. */
export function replaceInLines(text: string, pattern: RegExp, replacement: string): string {
  const blocks: string[] = [];
  const nextBreak = /[\r\n](?![\r\n])/g;
  for (let start = 0; start < text.length;) {
    nextBreak.lastIndex = start + 2 ** 16;
    const end = nextBreak.test(text) ? nextBreak.lastIndex : text.length;
    blocks.push(text.slice(start, end).split(pattern).join(replacement));
    start = end;
  }
  return blocks.join('');
}

function isTooLong(line: string): boolean {
  if (line.length > maxLineLength) return true;
  const marks = /[,;|\t"] *| +/g;
  let count = 0;
  while (count <= maxLineMarks && marks.test(line)) count++;
  return count > maxLineMarks;
}

function checkLineLengths(input: Input, text: string): void {
  // Short lines are passed over in long strides.
  for (let start = 0; text.length - start > maxLineMarks;) {
    const next = text.lastIndexOf('\n', start + maxLineMarks) + 1;
    const end = next > start ? next - 1 : lineEnd(text, start);
    if (next <= start && isTooLong(text.slice(start, end))) {
      throw new LaneworkError(
        'limit',
        `${input.name}, line ${countLineEnds(text, 0, start) + 1}: a line may have ${showCount(maxLineLength)} characters, and ${showCount(maxLineMarks)} delimiters and quotes. Put one value on each line, or save it as .npy.`,
      );
    }
    start = end + 1;
  }
}

function blankLines(text: string, lines: readonly number[]): string {
  const ignored = new Set(lines);
  const kept: string[] = [];
  let keptFrom = 0;
  for (let start = 0, line = 1; ignored.size > 0 && start < text.length; line++) {
    const end = lineEnd(text, start);
    if (ignored.delete(line)) {
      // As a comment, so that it is not taken for an empty cell.
      kept.push(text.slice(keptFrom, start), '#');
      keptFrom = end;
    }
    start = end + 1;
  }
  return kept.join('') + text.slice(keptFrom);
}

export function readText(input: TextInput, source: Bytes | string): Text {
  const decoded =
    typeof source === 'string'
      ? { text: source, codePageAssumed: false }
      : decodeBytes(input, source);
  let { text } = decoded;
  // Python's csv module on Windows doubles the carriage return.
  if (text.includes('\r')) text = replaceInLines(text, /\r\r\n|\r\n?/, '\n');
  // Files that were joined have a byte-order mark at each seam, and DOS ends a file with Ctrl-Z.
  if (text.includes('\ufeff')) text = replaceInLines(text, /\ufeff/, '');
  if (text.endsWith('\x1a')) text = text.slice(0, -1);

  const zero = text.indexOf('\0');
  if (zero >= 0) {
    throw formatError(
      input,
      `line ${countLineEnds(text, 0, zero) + 1} holds a zero byte, so this is not text, or it is damaged. lanework reads .npy, .npz, PNG and text tables.`,
    );
  }
  checkLineLengths(input, text);
  return { ...decoded, text: blankLines(text, input.options.ignoreLines ?? []) };
}
