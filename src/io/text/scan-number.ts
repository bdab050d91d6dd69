// Reads the common number formats straight from bytes.
import { COMMA, MINUS, PLUS, POINT, ZERO } from './ascii.js';
import { roundLong, roundShort } from './round-decimal.js';

const LOWER_E = 0x65;
const maxLength = 100;

/** The value of four ASCII digits in a little-endian word, or -1 if they are not all digits. */
function fourDigits(word: number): number {
  const digits = word ^ 0x30303030;
  if (((digits | (digits + 0x06060606)) & 0xf0f0f0f0) !== 0) return -1;
  const pairs = (Math.imul(digits, 10) + (digits >> 8)) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >> 16);
}

/**
 * Puts the number at `start` in `values[slot]`, and returns its end. `mark` is the byte of the decimal
 * mark, or -1 for none. Returns -1 for what needs the general reader, such as a whole number past 2^53.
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

  // Up to 15 significant digits, which float64 holds exactly, and the others.
  let high = 0;
  let low = 0;
  let lowDigits = 0;
  let markAt = -1;
  let byte = bytes[at];
  // Integer arithmetic is faster, and serves for most whole parts.
  let small = 0;
  for (; (byte - ZERO) >>> 0 <= 9 && small < 1e8; byte = bytes[++at]) {
    small = (small * 10 + byte - ZERO) | 0;
  }
  high = small;
  for (; ; byte = bytes[at]) {
    if (byte === mark && markAt < 0) markAt = at++;
    else if ((byte - ZERO) >>> 0 > 9) break;
    else {
      if (high < 1e14 && lowDigits === 0) high = high * 10 + (byte - ZERO);
      else {
        low = low * 10 + (byte - ZERO);
        lowDigits++;
      }
      at++;
      continue;
    }
    for (let four; (four = fourDigits(view.getInt32(at, true))) >= 0; at += 4) {
      if (high < 1e11) high = high * 1e4 + four;
      else {
        low = low * 1e4 + four;
        lowDigits += 4;
      }
    }
  }
  if (at === first || at - first > maxLength) return -1;
  // "1." is a number, but "1," is an item in a list.
  if (markAt === at - 1 && (mark === COMMA || markAt === first)) return -1;
  let exponent = markAt < 0 ? 0 : markAt + 1 - at;

  const hasExponent = (byte | 0x20) === LOWER_E;
  if (hasExponent) {
    const exponentSign = bytes[++at];
    if (exponentSign === MINUS || exponentSign === PLUS) at++;
    const digitsAt = at;
    let given = 0;
    for (; (bytes[at] - ZERO) >>> 0 <= 9 && at - digitsAt < 4; at++) {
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

/** False if the cell surely says nothing of the decimal mark: it has none, or is like 1.234. */
export function mayImplyMark(bytes: Uint8Array, start: number, end: number): boolean {
  let markAt = start;
  while (markAt < end && bytes[markAt] !== POINT && bytes[markAt] !== COMMA) markAt++;
  if (markAt === end) return false;
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (end - markAt !== 4 || markAt === first || markAt - first > 3) return true;
  for (let at = first; at < end; at++) {
    if (at !== markAt && (bytes[at] - ZERO) >>> 0 > 9) return true;
  }
  return bytes[first] === ZERO;
}
