// Detects the encoding, decodes the text and normalises line ends, preserving line numbers.
import { LaneworkError } from '../../errors.js';
import { isShared } from '../../tensor/dtype.js';
import { type Bytes, formatError, type Input, quote, showCount, toBytes } from '../input.js';
import { signatureOf, wrongFormat } from '../signature.js';
import { countLineEnds, replaceInLines } from './lines.js';

// A JavaScript string cannot be much longer.
const maxTextBytes = 500_000_000;

interface Text {
  text: string;
  /** The bytes were not UTF-8 and no encoding was given, so names may be misspelt. */
  codePageAssumed: boolean;
}

interface Expected {
  /** What the file should be, for messages: "a text table". */
  content: string;
  /** A byte-order mark overrides it. */
  encoding?: string;
}

export function checkTextSize(input: Input, size: number): void {
  if (size <= maxTextBytes) return;
  throw new LaneworkError(
    'limit',
    `${input.name}: the text reaches ${showCount(size)} bytes, and the limit is 500 MB. Split it, or save it as .npy.`,
  );
}

/** The encoding that a byte-order mark declares, or UTF-16 if every other byte is zero. */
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

/** Whether the start of the file, where the column names are, is mostly valid UTF-8. */
function startsAsUtf8(bytes: Uint8Array): boolean {
  const start = new TextDecoder().decode(bytes.subarray(0, 2 ** 16));
  const count = (pattern: RegExp): number => start.match(pattern)?.length ?? 0;
  return count(/[\u0080-\ufffc]/g) > count(/\ufffd/g);
}

function decodeBytes(input: Input, source: Bytes, expected: Expected): Text {
  let bytes = toBytes(input, source);
  if (signatureOf(bytes)) throw formatError(input, wrongFormat(expected.content, bytes));
  checkTextSize(input, bytes.length);
  // Browsers do not decode shared memory.
  if (isShared(bytes)) bytes = bytes.slice();

  const encoding = markedEncoding(input, bytes) ?? expected.encoding;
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

export function decodeText(input: Input, source: Bytes | string, expected: Expected): Text {
  const decoded =
    typeof source === 'string'
      ? { text: source, codePageAssumed: false }
      : decodeBytes(input, source, expected);
  let { text } = decoded;
  // Python's csv module on Windows doubles the carriage return.
  if (text.includes('\r')) text = replaceInLines(text, /\r\r\n|\r\n?/, '\n');
  // Concatenated files have a byte-order mark at each join, and DOS ends a file with Ctrl-Z.
  if (text.includes('\ufeff')) text = replaceInLines(text, /\ufeff/, '');
  if (text.endsWith('\x1a')) text = text.slice(0, -1);

  const zero = text.indexOf('\0');
  if (zero >= 0) {
    throw formatError(
      input,
      `line ${countLineEnds(text, 0, zero) + 1} holds a zero byte, so this is not ${expected.content}, or it is damaged.`,
    );
  }
  return { ...decoded, text };
}
