// A short transform as straight-line code, on values in registers.
import { range } from '../../tensor/shape.js';
import { minus, plus, scaled, times, timesMinusI, type Complex } from './arithmetic.js';
import { primeFactors } from './lengths.js';

/** z exp(-2 pi i k / n). Quarter turns take no arithmetic, and eighths half of it. */
function rotated(z: Complex, k: number, n: number): Complex {
  if (k === 0) return z;
  if (4 * k >= n) return timesMinusI(rotated(z, k - n / 4, n));
  if (8 * k === n) return scaled(plus(z, timesMinusI(z)), Math.SQRT1_2);
  const angle = (2 * Math.PI * k) / n;
  return times(z, [Math.cos(angle), -Math.sin(angle)]);
}

const addScaled = ([a, b]: Complex, [c, d]: Complex, by: number): Complex => [
  c.mulAdd(by, a),
  d.mulAdd(by, b),
];

/** Bins k and n - k share their products, as do points j and n - j. */
function oddButterfly([first, ...rest]: readonly Complex[]): Complex[] {
  const n = rest.length + 1;
  const half = range(rest.length / 2);
  const sums = half.map((j) => plus(rest[j], rest.at(-1 - j)!));
  const differences = half.map((j) => minus(rest[j], rest.at(-1 - j)!));
  const bins = [sums.reduce(plus, first)];
  for (let k = 1; 2 * k < n; k++) {
    const angle = (j: number): number => (2 * Math.PI * (((j + 1) * k) % n)) / n;
    const even = sums.reduce((total, z, j) => addScaled(total, z, Math.cos(angle(j))), first);
    const odd = differences.reduce(
      (total, z, j) => (j === 0 ? total : addScaled(total, z, Math.sin(angle(j)))),
      scaled(differences[0], Math.sin(angle(0))),
    );
    bins[k] = plus(even, timesMinusI(odd));
    bins[n - k] = minus(even, timesMinusI(odd));
  }
  return bins;
}

/** The forward transform of `points`. */
export function butterfly(points: readonly Complex[]): Complex[] {
  const n = points.length;
  if (n === 2) return [plus(points[0], points[1]), minus(points[0], points[1])];
  const [prime = 1] = primeFactors(n);
  if (prime === n) return oddButterfly(points);
  const radix = n > 8 && n % 4 === 0 ? 4 : prime;
  const parts = range(radix).map((p) => butterfly(points.filter((_, j) => j % radix === p)));
  const merged = range(n / radix).map((k) =>
    butterfly(parts.map((part, p) => rotated(part[k], k * p, n))),
  );
  return range(n).map((k) => merged[k % merged.length][Math.floor(k / merged.length)]);
}
