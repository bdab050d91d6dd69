// Finds where a cell of text or a comment ends, in bytes that hold whole lines.
import { DELETE, HASH, isLineEnd, QUOTE, SPACE, TAB } from './ascii.js';

/** What may end a cell or needs the general code: a control character, or the start of U+FEFF. */
const isSpecial = (bytes: Uint8Array, at: number, byte: number): boolean =>
  byte < SPACE ? byte !== TAB : byte === 0xef && bytes[at + 1] === 0xbb;

/** The index of the closing quote, or -1 if it is not on this line. */
export function closingQuote(bytes: Uint8Array, start: number): number {
  for (let at = start; ; at++) {
    const byte = bytes[at];
    if (byte === QUOTE && bytes[++at] !== QUOTE) return at - 1;
    if (isSpecial(bytes, at, byte)) return -1;
  }
}

/** The index of `delimiter` or `other`, or of a special byte such as the line's end. */
export function unquotedEnd(
  bytes: Uint8Array,
  start: number,
  delimiter: number,
  other: number,
): number {
  for (let at = start; ; at++) {
    const byte = bytes[at];
    if (byte === delimiter || byte === other || isSpecial(bytes, at, byte)) return at;
  }
}

/** Whether the cell's bytes are its text: short, ASCII, and with no quote or space to rewrite. */
export function isSimpleText(
  bytes: Uint8Array,
  start: number,
  end: number,
  spaced: boolean,
): boolean {
  if (end - start > 100) return false;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte >= DELETE || byte === QUOTE || (spaced && byte <= SPACE)) return false;
  }
  return true;
}

/** Only with a space after the # is it surely no row, and no spreadsheet error. */
export const startsComment = (bytes: Uint8Array, at: number): boolean =>
  bytes[at] === HASH && bytes[at + 1] === SPACE;

/** The line's end, or -1 if a quote or a special byte comes first. */
export function commentEnd(bytes: Uint8Array, start: number): number {
  const end = unquotedEnd(bytes, start, QUOTE, QUOTE);
  return isLineEnd(bytes[end]) ? end : -1;
}
