// Bit-level and double-word tools, for either float type.
import { range } from '../../tensor/shape.js';
import { literal, select, Value, type Operand, type ScalarType } from '../value.js';

interface Format {
  /** Stored mantissa bits, and how many of them are in the top word. */
  readonly mantissa: number;
  readonly topMantissa: number;
  readonly bias: number;
}

export function formatOf(type: ScalarType): Format {
  return type === 'f32'
    ? { mantissa: 23, topMantissa: 23, bias: 127 }
    : { mantissa: 52, topMantissa: 20, bias: 1023 };
}

/** Picks by the precision of `x`. */
export const byPrecision = <T>(x: Value, single: T, double: T): T =>
  x.type === 'f32' ? single : double;

/** The word with the sign and the exponent, as i32. */
export function highWord(x: Value): Value {
  return x.type === 'f32' ? x.bitcast('i32') : new Value('highWord', 'i32', [x]);
}

/** The word with the low mantissa bits, as i32. */
export function lowWord(x: Value): Value {
  return x.type === 'f32' ? x.bitcast('i32') : new Value('lowWord', 'i32', [x]);
}

export function withTopWord(x: Value, top: Value): Value {
  if (x.type === 'f32') return top.bitcast('f32');
  return new Value('fromWords', 'f64', [top, lowWord(x)]);
}

/** The power of two whose exponent field is the low bits of `biased`. */
export function fromExponent(biased: Value, type: ScalarType): Value {
  return withTopWord(literal(0, type), biased.shl(formatOf(type).topMantissa));
}

/** 2^k, for k among the normal exponents. */
export const powerOfTwo = (k: Value, type: ScalarType): Value =>
  fromExponent(k.add(formatOf(type).bias), type);

const SIGN = -(2 ** 31);

/** Negates `x` where the top bit of `word` is set. */
export function flipSign(x: Value, word: Value): Value {
  return withTopWord(x, highWord(x).xor(word.and(SIGN)));
}

export const copySign = (x: Value, sign: Value): Value => flipSign(x.abs(), highWord(sign));
export const isFinite = (x: Value): Value => x.abs().lt(Infinity);

/**
 * The rounding magic number: added to a small float, it leaves the nearest integer in the low bits.
 */
const shifterFor = (x: Value): number => 1.5 * 2 ** formatOf(x.type).mantissa;

/** The nearest integer n to a small `x`, and a word whose low 22 bits are those of n + `plus`. */
export function nearestBits(x: Value, plus = 0): [whole: Value, word: Value] {
  const shifter = shifterFor(x) + plus;
  const shifted = x.add(shifter).rounded();
  return [shifted.sub(shifter).rounded(), lowWord(shifted)];
}

/** The nearest integer to a small `x`, as a float and as an i32. */
export function nearestInteger(x: Value): [Value, Value] {
  const [whole, word] = nearestBits(x);
  return [whole, word.sub(lowWord(x.like(shifterFor(x))))];
}

/** The sum of coefficients[n] * x^n. */
export function polynomial(x: Value, coefficients: readonly number[]): Value {
  return coefficients.map((c) => x.like(c)).reduceRight((sum, c) => sum.mulAdd(x, c));
}

export const series = (x: Value, terms: number, coefficient: (n: number) => number): Value =>
  polynomial(x, range(terms).map(coefficient));

export const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

/** A number as the unrounded sum of two floats. */
export type DoubleWord = readonly [high: Value, low: Value];

export function twoSum(a: Value, b: Value): DoubleWord {
  const sum = a.add(b).rounded();
  const bPart = sum.sub(a).rounded();
  const aPart = sum.sub(bPart).rounded();
  return [sum, a.sub(aPart).rounded().add(b.sub(bPart).rounded())];
}

/** Splits `x` into high and low parts, short enough that their products are exact. */
function split(x: Value): DoubleWord {
  const kept = lowWord(x).and(byPrecision(x, -(2 ** 12), -(2 ** 27)));
  const high =
    x.type === 'f32' ? kept.bitcast('f32') : new Value('fromWords', 'f64', [highWord(x), kept]);
  return [high, x.sub(high).rounded()];
}

export function twoProduct(a: Value, b: Value): DoubleWord {
  const product = a.mul(b).rounded();
  const [aHigh, aLow] = split(a);
  const [bHigh, bLow] = split(b);
  const error = [aHigh.mul(bHigh), aHigh.mul(bLow), aLow.mul(bHigh), aLow.mul(bLow)].reduce(
    (sum, term) => sum.add(term).rounded(),
    product.neg(),
  );
  return [product, error];
}

export function doubleWordProduct(
  [aHigh, aLow]: DoubleWord,
  [bHigh, bLow]: DoubleWord,
): DoubleWord {
  const [high, error] = twoProduct(aHigh, bHigh);
  return [high, error.add(aHigh.mul(bLow).add(aLow.mul(bHigh)))];
}

/** `cases` are tried in order; the first whose condition holds gives the result. */
export function unless(usual: Value, ...cases: [Value, Operand][]): Value {
  return cases.reduceRight((rest, [condition, result]) => select(condition, result, rest), usual);
}
