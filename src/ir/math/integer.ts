import { unlikely, routine, select, type Value } from '../value.js';
import { unless } from './float.js';

function powerBySquaring(base: Value, exponent: Value, bits: number): Value {
  let result = base.like(1);
  for (let bit = 0, square = base; bit < bits; bit++, square = square.mul(square)) {
    result = select(exponent.shr(bit).and(1).eq(0), result, result.mul(square));
  }
  return result;
}

/** Wraps. A negative exponent truncates, which leaves 0 unless the base is 1 or -1. */
export const integerPow = routine('pow', (base, exponent) => {
  const large = powerBySquaring(base, exponent, 32);
  const truncatesToZero = exponent.lt(0).and(base.ne(1)).and(base.not().ne(0));
  return unlikely(
    exponent.bitcast('u32').ge(32),
    unless(large, [truncatesToZero, 0]),
    powerBySquaring(base, exponent, 5),
  );
});

const isPastWordSize = (count: Value): Value => count.bitcast('u32').ge(32);

export const shiftLeft = (x: Value, count: Value): Value =>
  select(isPastWordSize(count), 0, x.shl(count));

export const shiftRight = (x: Value, count: Value): Value =>
  x.type === 'i32'
    ? x.shr(select(isPastWordSize(count), 31, count))
    : select(isPastWordSize(count), 0, x.shr(count));

/** Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011): four random words from a counter and a key. */
export function philox(counter: readonly Value[], key: readonly Value[]): Value[] {
  let [a, b, c, d] = counter;
  let [key0, key1] = key;
  for (let round = 0; round < 10; round++) {
    [a, b, c, d] = [
      c.mulHigh(0xcd9e8d57).xor(b).xor(key0),
      c.mul(0xcd9e8d57),
      a.mulHigh(0xd2511f53).xor(d).xor(key1),
      a.mul(0xd2511f53),
    ];
    [key0, key1] = [key0.add(0x9e3779b9), key1.add(0xbb67ae85)];
  }
  return [a, b, c, d];
}
