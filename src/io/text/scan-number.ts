// Reads the common number formats straight from bytes.
import { COMMA, MINUS, PLUS, POINT, ZERO } from './ascii.js';
import { roundLong, roundShort, roundWhole } from './round-decimal.js';

const maxLength = 100;

const isDigit = (byte: number): boolean => (byte - ZERO) >>> 0 <= 9;
/** E, or Fortran's D, in either case. */
const isExponentLetter = (byte: number): boolean => (byte | 0x21) === 0x65;

/** The value of four ASCII digits in a little-endian word, or -1 if they are not all digits. */
function fourDigits(word: number): number {
  const digits = word ^ 0x30303030;
  if (((digits | (digits + 0x06060606)) & 0xf0f0f0f0) !== 0) return -1;
  const pairs = (Math.imul(digits, 10) + (digits >> 8)) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >> 16);
}

/**
 * Puts the number at `start` in `values[slot]`, and returns its end. `mark` is the byte of the decimal
 * mark, or -1 for none. `view` is of the same bytes. Returns -1 for what needs the general reader, such as a whole number past 2^53.
 */
export function scanNumber(
  bytes: Uint8Array,
  view: DataView,
  start: number,
  mark: number,
  values: Float64Array,
  slot: number,
): number {
  let at = start;
  const sign = bytes[at];
  if (sign === MINUS || sign === PLUS) at++;
  const first = at;

  // Integer arithmetic is faster, and serves for most whole parts.
  let whole = 0;
  let byte = bytes[at];
  for (; isDigit(byte) && whole < 1e8; byte = bytes[++at]) whole = (whole * 10 + byte - ZERO) | 0;

  // Up to 15 significant digits, which float64 holds exactly, and the others.
  let high = whole;
  let low = 0;
  let lowDigits = 0;
  let markAt = -1;
  for (; ; byte = bytes[at]) {
    if (isDigit(byte)) {
      if (high < 1e14 && lowDigits === 0) high = high * 10 + (byte - ZERO);
      else {
        low = low * 10 + (byte - ZERO);
        lowDigits++;
      }
      at++;
    } else if (byte === mark && markAt < 0) {
      markAt = at++;
      for (let four; (four = fourDigits(view.getInt32(at, true))) >= 0; at += 4) {
        if (high < 1e11) high = high * 1e4 + four;
        else {
          low = low * 1e4 + four;
          lowDigits += 4;
        }
      }
    } else break;
  }
  if (at === first || at - first > maxLength) return -1;
  // "1." is a number, but "1," is an item in a list.
  if (markAt === at - 1 && (mark === COMMA || markAt === first)) return -1;
  let exponent = markAt < 0 ? 0 : markAt + 1 - at;

  const hasExponent = isExponentLetter(byte);
  if (hasExponent) {
    const exponentSign = bytes[++at];
    if (exponentSign === MINUS || exponentSign === PLUS) at++;
    const digitsAt = at;
    let given = 0;
    for (; isDigit(bytes[at]) && at - digitsAt < 4; at++) {
      given = given * 10 + bytes[at] - ZERO;
    }
    if (at === digitsAt) return -1;
    exponent = exponentSign === MINUS ? exponent - given : exponent + given;
  }

  let value: number;
  if (lowDigits === 0 && exponent >= -22 && exponent <= 22) {
    value = roundShort(high, exponent);
  } else {
    value = roundLong(high, low, lowDigits, exponent);
    if (Number.isNaN(value) || (markAt < 0 && !hasExponent && value >= 2 ** 53)) return -1;
  }
  values[slot] = sign === MINUS ? -value : value;
  return at;
}

/** Reads a cell of 16 to 24 digits, such as a time in nanoseconds. Undefined for any other. */
export function scanLongWhole(
  bytes: Uint8Array,
  start: number,
  end: number,
): { value: number; isExact: boolean } | undefined {
  if (end - start < 16 || end - start > 24) return undefined;
  let high = 0;
  let low = 0;
  for (let at = start; at < end; at++) {
    if (!isDigit(bytes[at])) return undefined;
    if (at < start + 15) high = high * 10 + (bytes[at] - ZERO);
    else low = low * 10 + (bytes[at] - ZERO);
  }
  return roundWhole(high, low, end - start - 15);
}

/** False if the cell surely says nothing of the decimal mark: it has none, or is like 1.234. */
export function mayImplyMark(bytes: Uint8Array, start: number, end: number): boolean {
  let markAt = start;
  while (markAt < end && bytes[markAt] !== POINT && bytes[markAt] !== COMMA) markAt++;
  if (markAt === end) return false;
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (end - markAt !== 4 || markAt === first || markAt - first > 3) return true;
  for (let at = first; at < end; at++) {
    if (at !== markAt && !isDigit(bytes[at])) return true;
  }
  return bytes[first] === ZERO;
}
