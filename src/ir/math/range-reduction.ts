// Range reduction: writes any finite angle as quadrant * pi/2 + residual.
import { range } from '../../tensor/shape.js';
import { literal, unlikely, select, type Value } from '../value.js';
import { halfPi, splitConstant, twoOverPiWords, doubleWordConstant } from './constants.js';
import {
  lowWord,
  byPrecision,
  twoSum,
  flipSign,
  formatOf,
  isFinite,
  nearestBits,
  powerOfTwo,
  highWord,
  doubleWordProduct,
} from './float.js';

/** Only the low two bits of `quadrant` matter. */
type Finish = (quadrant: Value, residual: Value) => Value;

/** Cody and Waite: subtracts pi/2 in pieces so short that each product is exact. */
function reduceModerate(x: Value, finish: Finish, turns: number): Value {
  const [whole, quadrant] = nearestBits(x.mul(2 / Math.PI), turns);
  const parts = splitConstant(halfPi(), byPrecision(x, [11, 11, 11, 24], [26, 26, 26, 53]));
  return finish(
    quadrant,
    parts.reduce((residual, part) => residual.sub(whole.mul(part)).rounded(), x),
  );
}

/** `count` words of `table` from `start` on, picked by one bit of `start` at a time. */
function wordsAt(table: number[], start: Value, count: number): Value[] {
  let words = table.map((word) => literal(word, 'u32'));
  for (let jump = 2 ** Math.floor(Math.log2(table.length - count)); jump >= 1; jump /= 2) {
    const stays = start.and(jump).eq(0);
    const from = words;
    words = range(count + jump - 1).map((i) => select(stays, from[i], from[i + jump] ?? 0));
  }
  return words;
}

/** The low words of a product of two little-endian numbers, as many as `b` has. */
function multiplyWords(a: Value[], b: Value[]): Value[] {
  const product = b.map(() => literal(0, 'u32'));
  a.forEach((factor, shift) => {
    let carry = literal(0, 'u32');
    for (let i = 0; i + shift < b.length; i++) {
      const carried = factor.mul(b[i]).add(carry);
      const sum = carried.add(product[i + shift]);
      const overflows = carried.lt(carry).convert('u32').add(sum.lt(carried).convert('u32'));
      carry = factor.mulHigh(b[i]).add(overflows);
      product[i + shift] = sum;
    }
  });
  return product;
}

/** Payne and Hanek: multiplies the mantissa by only those bits of 2/pi that matter modulo 4. */
function reduceHuge(x: Value, finish: Finish): Value {
  const { mantissa, topMantissa, bias } = formatOf(x.type);
  const width = byPrecision(x, 3, 6);
  const top = highWord(x.abs()).bitcast('u32');
  const leading = top.and(2 ** topMantissa - 1).or(2 ** topMantissa);
  const digits = byPrecision(x, [leading], [lowWord(x).bitcast('u32'), leading]);

  // Two zero words come before the binary point, and the window starts two bits early.
  const firstBit = top.shr(topMantissa).sub(bias + mantissa + 2 - 64);
  const table = [0, 0, ...twoOverPiWords(byPrecision(x, 7, 37))];
  const words = wordsAt(table, firstBit.shr(5), width + 1);
  const shift = powerOfTwo(firstBit.and(31), 'f32').convert('u32');
  const window = range(width).map((i) => words[i].mul(shift).or(words[i + 1].mulHigh(shift)));
  const [head, ...tail] = multiplyWords(digits, window.reverse()).reverse();

  // The top two bits are the quadrant. Past half a quadrant, round up and negate the fraction.
  const quadrant = head
    .add(2 ** 29)
    .shr(30)
    .bitcast('i32');
  const negative = head.shl(2).bitcast('i32').shr(31);
  const [first, ...others] = [head, ...tail].map((word) => word.bitcast('i32').xor(negative));
  // Half words convert exactly, even to f32.
  const terms = [first.and(2 ** 30 - 1), ...others].flatMap((word, i) => [
    word
      .shr(16)
      .and(0xffff)
      .convert(x.type)
      .mul(2 ** (-14 - 32 * i)),
    word
      .and(0xffff)
      .convert(x.type)
      .mul(2 ** (-30 - 32 * i)),
  ]);
  let [high, low] = twoSum(terms[0], terms[1]);
  for (const term of terms.slice(2)) {
    const [sum, error] = twoSum(high, term);
    [high, low] = [sum, low.add(error)];
  }
  const [angle, angleLow] = doubleWordProduct([high, low], doubleWordConstant(halfPi(), x));
  const residual = flipSign(angle.add(angleLow), negative.xor(highWord(x)));
  return select(isFinite(x), finish(select(x.lt(0), quadrant.neg(), quadrant), residual), NaN);
}

/** `turns`: quarter turns to add to the angle. */
export function byQuadrant(x: Value, finish: Finish, turns = 0): Value {
  return unlikely(
    x.abs().gt(byPrecision(x, 12_800, 2 ** 26)),
    reduceHuge(x, (quadrant, residual) => finish(quadrant.add(turns), residual)),
    reduceModerate(x, finish, turns),
  );
}
