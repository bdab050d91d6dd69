// Timings have a long tail, so everything here rests on ranks and assumes no distribution.
import type { Comparison } from './report.js';

/** The fewest samples whose range is a 95% interval for their median. */
export const fewestSamples = 6;

/** Two pipelines built from one text can differ by about this much, run after run. */
const smallestDifference = 0.01;

const ascending = (values: readonly number[]): number[] => [...values].sort((a, b) => a - b);

export function quantile(values: readonly number[], share: number): number {
  const sorted = ascending(values);
  const place = (sorted.length - 1) * share;
  const below = sorted[Math.floor(place)];
  return below + (sorted[Math.ceil(place)] - below) * (place % 1);
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

/** The sign test's interval, which holds the true median at least 95 times in 100. */
export function medianInterval(values: readonly number[]): [number, number] {
  const sorted = ascending(values);
  const count = sorted.length;
  // The chance that exactly `rank` samples fall below the median, as a logarithm against underflow.
  let logChance = -count * Math.LN2;
  let tail = Math.exp(logChance);
  let rank = 0;
  for (;;) {
    logChance += Math.log((count - rank) / (rank + 1));
    tail += Math.exp(logChance);
    if (tail > 0.025) return [sorted[rank], sorted[count - 1 - rank]];
    rank++;
  }
}

/** Compares times taken in pairs, so that a change in the machine's speed cancels. */
export function compareTimes(
  first: readonly number[],
  second: readonly number[],
): Pick<Comparison, 'ratio' | 'interval' | 'verdict'> {
  const ratios = second.map((time, round) => time / first[round]);
  const interval = medianInterval(ratios);
  const verdict =
    interval[0] > 1 + smallestDifference
      ? 'slower'
      : interval[1] < 1 / (1 + smallestDifference)
        ? 'faster'
        : 'no difference';
  return { ratio: median(ratios), interval, verdict };
}
