// Complex numbers in the scalar language.
import type { Operand, ScalarType, Value } from '../../ir/value.js';

export type Complex = readonly [re: Value, im: Value];

// A quarter turn negates a part. These take that into the sum that follows, where it is free.
const negated = (x: Value): Value => (x.op === 'neg' ? x.args[0] : x.neg());
const sum = (a: Value, b: Value): Value =>
  b.op === 'neg' ? a.sub(b.args[0]) : a.op === 'neg' ? b.sub(a.args[0]) : a.add(b);

export const plus = ([a, b]: Complex, [c, d]: Complex): Complex => [sum(a, c), sum(b, d)];
export const minus = (z: Complex, [c, d]: Complex): Complex => plus(z, [negated(c), negated(d)]);
export const conjugate = ([re, im]: Complex): Complex => [re, negated(im)];
export const swapped = ([re, im]: Complex): Complex => [im, re];
export const timesMinusI = ([re, im]: Complex): Complex => [im, negated(re)];
export const scaled = ([re, im]: Complex, by: Operand): Complex => [re.mul(by), im.mul(by)];
export const converted = ([re, im]: Complex, to: ScalarType): Complex => [
  re.convert(to),
  im.convert(to),
];

export const times = ([a, b]: Complex, [c, d]: readonly [Operand, Operand]): Complex => [
  a.mul(c).sub(b.mul(d)),
  a.mulAdd(d, b.mul(c)),
];

/**
 * Real values, taken in pairs as complex ones, have a transform Z of half their length h. This gives
 * twice bins k and h - k of their own transform, from those of Z and the root of k in 2h. With every
 * imaginary part negated, it is also the way back.
 */
export function untangled(own: Complex, mirrored: Complex, root: Complex): Complex[] {
  const even = plus(own, conjugate(mirrored));
  const odd = timesMinusI(times(minus(own, conjugate(mirrored)), root));
  return [plus(even, odd), minus(conjugate(even), conjugate(odd))];
}
