// Constants to more bits than a double holds, as fixed-point integers. Computing them is shorter
// and safer than a table of digits.
import type { Value } from '../value.js';
import { formatOf, type DoubleWord } from './float.js';

const POINT = 1400n;
const ONE = 1n << POINT;

/** atan(1/n) with `sign` -1, or atanh(1/n) with `sign` 1. */
function inverseTangent(n: bigint, sign: bigint): bigint {
  let sum = 0n;
  for (let power = ONE / n, k = 1n; power !== 0n; power = (sign * power) / (n * n), k += 2n) {
    sum += power / k;
  }
  return sum;
}

function once(compute: () => bigint): () => bigint {
  let value: bigint | undefined;
  return () => (value ??= compute());
}

export const halfPi = once(() => 8n * inverseTangent(5n, -1n) - 2n * inverseTangent(239n, -1n));
export const ln2 = once(() => 2n * inverseTangent(3n, 1n));
export const log10e = once(() => (ONE * ONE) / (3n * ln2() + 2n * inverseTangent(9n, 1n)));
export const twoThirds = (): bigint => (2n * ONE) / 3n;

/** Splits a constant into doubles of the given numbers of significant bits, largest first. */
export function splitConstant(constant: bigint, widths: readonly number[]): number[] {
  let rest = constant;
  return widths.map((width) => {
    const dropped = BigInt(rest.toString(2).length - width);
    const kept = rest >> dropped;
    rest -= kept << dropped;
    return Number(kept) * 2 ** Number(dropped - POINT);
  });
}

export function doubleWordConstant(constant: bigint, like: Value): DoubleWord {
  const width = formatOf(like.type).mantissa + 1;
  const [high, low] = splitConstant(constant, [width, width]);
  return [like.like(high), like.like(low)];
}

/** The bits of 2/pi after the binary point, 32 at a time. */
export function twoOverPiWords(count: number): number[] {
  const value = (ONE * ONE) / halfPi();
  return Array.from({ length: count }, (_, i) =>
    Number(BigInt.asUintN(32, value >> (POINT - 32n * BigInt(i + 1)))),
  );
}
