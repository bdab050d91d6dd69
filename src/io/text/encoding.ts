// Detects the encoding, decodes the text and normalises line ends, preserving line numbers.
import { LaneworkError } from '../../errors.js';
import { isShared } from '../../tensor/dtype.js';
import { type Bytes, formatError, type Input, quote, showCount, toBytes } from '../input.js';
import { signatureOf, wrongFormat } from '../signature.js';
import { countLineEnds, replaceInLines } from './lines.js';

// A JavaScript string cannot be much longer.
const maxTextBytes = 500_000_000;
/** How many of a file's first bytes decide its encoding. */
export const sniffLength = 2 ** 16;

export function checkTextSize(input: Input, size: number): void {
  if (size <= maxTextBytes) return;
  throw new LaneworkError(
    'limit',
    `${input.name}: the text reaches ${showCount(size)} bytes, and the limit is 500 MB. Split it, or save it as .npy.`,
  );
}

/** The encoding that a byte-order mark declares, or UTF-16 if every other byte is zero. */
export function markedEncoding(input: Input, bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 4));
  if (head === '\xff\xfe\0\0' || head === '\0\0\xfe\xff') {
    throw formatError(input, 'the text is UTF-32. Save it as UTF-8.');
  }
  if (head.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (head.startsWith('\xff\xfe') || /^(?:[\t-~]\0){2}$/.test(head)) return 'utf-16le';
  if (head.startsWith('\xfe\xff') || /^(?:\0[\t-~]){2}$/.test(head)) return 'utf-16be';
  return undefined;
}

export function decoderFor(input: Input, encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding);
  } catch (error) {
    const problem = `${quote(encoding)} is not a known encoding. Try utf-8, utf-16le, windows-1251 or shift_jis.`;
    throw formatError(input, problem, error);
  }
}

function decodeAs(input: Input, encoding: string, bytes: Uint8Array): string {
  const decoder = decoderFor(input, encoding);
  if (decoder.encoding === 'utf-8') return decoder.decode(bytes);
  // In one call, Node 20 takes windows-1252 for Latin-1, and fails on very long input.
  const step = 2 ** 24;
  let text = '';
  for (let at = 0; at < bytes.length; at += step) {
    text += decoder.decode(bytes.subarray(at, at + step), { stream: true });
  }
  return text + decoder.decode();
}

/** Whether the start of the file, where the column names are, is mostly valid UTF-8. */
export function startsAsUtf8(bytes: Uint8Array): boolean {
  const start = new TextDecoder().decode(bytes.subarray(0, sniffLength));
  const count = (pattern: RegExp): number => start.match(pattern)?.length ?? 0;
  return count(/[\u0080-\ufffc]/g) > count(/\ufffd/g);
}

/** Ends every line with LF. Concatenated files have a byte-order mark at each join, which is dropped. */
export function normaliseLines(text: string): string {
  // Python's csv module on Windows doubles the carriage return.
  const lines = text.includes('\r') ? replaceInLines(text, /\r\r\n|\r\n?/, '\n') : text;
  return lines.includes('\ufeff') ? replaceInLines(lines, /\ufeff/, '') : lines;
}

/** `content` is what the file should be, for messages: "a text table". */
export function checkNoZero(input: Input, text: string, content: string, firstLine: number): void {
  const zero = text.indexOf('\0');
  if (zero < 0) return;
  throw formatError(
    input,
    `line ${countLineEnds(text, 0, zero) + firstLine} holds a zero byte, so this is not ${content}, or it is damaged.`,
  );
}

function decodeBytes(input: Input, bytes: Uint8Array): string {
  const encoding = markedEncoding(input, bytes);
  if (encoding) return decodeAs(input, encoding, bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return decodeAs(input, startsAsUtf8(bytes) ? 'utf-8' : 'windows-1252', bytes);
  }
}

/** Decodes a document that is needed whole, such as a shader. */
export function decodeText(
  input: Input,
  source: Bytes,
  { content }: { content: string },
): { text: string } {
  const bytes = toBytes(input, source);
  if (signatureOf(bytes)) throw formatError(input, wrongFormat(content, bytes));
  checkTextSize(input, bytes.length);
  // Browsers do not decode shared memory.
  const lines = normaliseLines(decodeBytes(input, isShared(bytes) ? bytes.slice() : bytes));
  // DOS ends a file with Ctrl-Z.
  const text = lines.endsWith('\x1a') ? lines.slice(0, -1) : lines;
  checkNoZero(input, text, content, 1);
  return { text };
}
