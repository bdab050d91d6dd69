// Brings an index that is past the ends of an axis back onto it.
import type { Value } from '../value.js';
import { divideByKnown, reciprocalOf } from './division.js';

/** How an axis goes on past its ends, as in NumPy's `pad`. */
export type Boundary = 'edge' | 'reflect' | 'symmetric' | 'wrap';

/** Any i32 modulo `length`. A negative one is complemented, divided, and counted back from the end. */
export function wrapIndex(index: Value, length: Value, multiplier: Value, shift: Value): Value {
  const negative = index.shr(31);
  const folded = index.xor(negative);
  const remainder = folded.sub(divideByKnown(folded, length, multiplier, shift).mul(length));
  return remainder.xor(negative).add(length.and(negative));
}

const periodOf = (boundary: Boundary, length: number): number =>
  boundary === 'wrap' ? length : 2 * length - (boundary === 'reflect' ? 2 : 0);

/** The element that position `at` stands for. `length` is at least 2. */
export function foldNumber(at: number, boundary: Boundary, length: number): number {
  if (boundary === 'edge') return Math.min(Math.max(at, 0), length - 1);
  const period = periodOf(boundary, length);
  const phase = ((at % period) + period) % period;
  return phase < length ? phase : period - phase - Number(boundary === 'symmetric');
}

/** As unsigned words, in which a negative one is the greater. */
const lesser = (a: Value, b: Value): Value => a.bitcast('u32').min(b.bitcast('u32')).bitcast('i32');

/**
 * `foldNumber` of a position from `least` to `most`. From one position to the next, the result rises
 * by at most 1. `word` makes a run-time parameter.
 */
export function foldIndex(
  at: Value,
  boundary: Boundary,
  length: number,
  [least, most]: readonly number[],
  word: (value: number, type?: 'u32') => Value,
): Value {
  if (boundary === 'edge') return at.max(0).min(word(length - 1));
  const period = periodOf(boundary, length);
  let near = at;
  if (least <= -length || most > 2 * length - 2) {
    const [multiplier, shift] = reciprocalOf(period).map((value) => word(value, 'u32'));
    near = wrapIndex(at, word(period), multiplier, shift);
    if (boundary === 'wrap') return near;
  }
  if (boundary === 'wrap') {
    const whole = word(length);
    const raised = lesser(near, near.add(whole));
    return lesser(raised, raised.sub(whole));
  }
  const mirrored = boundary === 'reflect' ? near.abs() : near.xor(near.shr(31));
  return lesser(mirrored, word((period - Number(boundary === 'symmetric')) | 0).sub(mirrored));
}
