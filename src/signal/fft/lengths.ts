// How a length is taken apart.
import { nextPowerOfTwo } from '../../tensor/shape.js';

/** A butterfly's code grows as the square of a prime. */
const LARGEST_PRIME = 13;

/** Ascending. */
export function primeFactors(n: number): number[] {
  const factors: number[] = [];
  for (let prime = 2; prime * prime <= n; prime++)
    for (; n % prime === 0; n /= prime) factors.push(prime);
  return n > 1 ? [...factors, n] : factors;
}

/** Whether butterflies alone can make a transform of this length. */
export const isSmooth = (n: number): boolean =>
  primeFactors(n).every((prime) => prime <= LARGEST_PRIME);

/** Few factors of `n`, ascending and near each other. Only a prime is more than `most`. */
export function evenFactors(n: number, most: number): number[] {
  const primes = primeFactors(n).reverse();
  for (let count = 1; ; count++) {
    const factors = new Array<number>(count).fill(1);
    for (const prime of primes) {
      factors[0] *= prime;
      factors.sort((a, b) => a - b);
    }
    if (factors.every((factor) => factor <= most || primes.includes(factor))) return factors;
  }
}

/** The least length from `least` up that has no prime factor past 5. It is even, so it suits real values too. */
export function nextFastLength(least: number): number {
  let best = Math.max(2, nextPowerOfTwo(least));
  for (let fives = 2; fives < best; fives *= 5) {
    for (let base = fives; base < best; base *= 3)
      best = Math.min(best, base * nextPowerOfTwo(least / base));
  }
  return best;
}
