// Floored division and remainder, as NumPy has them.
import { isFloatType, routine, select, type Value } from '../value.js';
import { copySign, flipSign, highWord } from './float.js';

/** A truncated remainder has the wrong sign when it is not zero and differs from the divisor's. */
const hasWrongSign = (remainder: Value, divisor: Value): Value =>
  remainder.ne(0).and(remainder.lt(0).xor(divisor.lt(0)));

function divideFloats(a: Value, b: Value): [Value, Value] {
  const truncated = a.apply('fmod', b);
  const adjust = hasWrongSign(truncated, b);
  // By zero, the remainder is NaN and the quotient is infinite.
  const exact = select(b.eq(0), a, a.sub(truncated)).div(b);
  const unrounded = select(adjust, exact.sub(1), exact);
  const floor = unrounded.apply('floor');
  const quotient = select(unrounded.sub(floor).gt(0.5), floor.add(1), floor);
  return [
    select(unrounded.eq(0), flipSign(a.like(0), highWord(a).xor(highWord(b))), quotient),
    copySign(select(adjust, truncated.add(b), truncated), b),
  ];
}

function divideIntegers(a: Value, b: Value): [Value, Value] {
  const signed = a.type === 'i32';
  const magnitude = (x: Value): Value => (signed ? x.abs().bitcast('u32') : x);
  let quotient = magnitude(a).div(magnitude(b).max(1)).bitcast(a.type);
  if (signed) {
    quotient = select(a.xor(b).lt(0), quotient.neg(), quotient);
    quotient = select(hasWrongSign(a.sub(quotient.mul(b)), b), quotient.sub(1), quotient);
  }
  return [select(b.eq(0), 0, quotient), select(b.eq(0), 0, a.sub(quotient.mul(b)))];
}

const divide = (a: Value, b: Value): [Value, Value] =>
  isFloatType(a.type) ? divideFloats(a, b) : divideIntegers(a, b);

export const floorDiv = routine('floorDiv', (a, b) => divide(a, b)[0]);
export const mod = routine('mod', (a, b) => divide(a, b)[1]);

/** The multiplier and the shift with which `divideByKnown` divides by `divisor`. */
export function reciprocalOf(divisor: number): [multiplier: number, shift: number] {
  const shift = 32 - Math.clz32(divisor - 1);
  const by = BigInt(divisor);
  return [Number(((1n << BigInt(31 + shift)) + by - 1n) / by), shift];
}

/**
 * Exact for every i32 `x` that is not negative. Wasm has no vector division and WGSL has no 64-bit
 * product, so each back end uses what it has: the divisor, or its reciprocal.
 */
export function divideByKnown(x: Value, divisor: Value, multiplier: Value, shift: Value): Value {
  return x.apply('divideByKnown', divisor, multiplier, shift);
}

export function divideByReciprocal([x, , multiplier, shift]: readonly Value[]): Value {
  return x.add(x).bitcast('u32').mulHigh(multiplier).shr(shift).bitcast('i32');
}
