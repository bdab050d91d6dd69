// Timings have a long tail, so these statistics are rank-based and assume no distribution.
import type { Comparison } from './report.js';

/** The fewest samples whose range is a 95% interval for their median. */
export const minSamples = 6;

/** Two pipelines built from one text can differ by about this much, run after run. */
const noiseFloor = 0.01;

const ascending = (values: readonly number[]): number[] => [...values].sort((a, b) => a - b);

export function quantile(values: readonly number[], q: number): number {
  const sorted = ascending(values);
  const position = (sorted.length - 1) * q;
  const below = sorted[Math.floor(position)];
  return below + (sorted[Math.ceil(position)] - below) * (position % 1);
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

/** The sign test's interval, which contains the true median with at least 95% confidence. */
export function medianInterval(values: readonly number[]): [number, number] {
  const sorted = ascending(values);
  const count = sorted.length;
  // The probability that exactly `rank` samples fall below the median, as a log to avoid underflow.
  let logProbability = -count * Math.LN2;
  let tail = Math.exp(logProbability);
  let rank = 0;
  for (;;) {
    logProbability += Math.log((count - rank) / (rank + 1));
    tail += Math.exp(logProbability);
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
    interval[0] > 1 + noiseFloor
      ? 'slower'
      : interval[1] < 1 / (1 + noiseFloor)
        ? 'faster'
        : 'no difference';
  return { ratio: median(ratios), interval, verdict };
}
