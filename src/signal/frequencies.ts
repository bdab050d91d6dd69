// The frequency of each bin of a transform. Plain arrays take the precision of whatever they meet.
import { optionsOf } from '../extension/call.js';
import { checkCount, checkLimits, range, shapeError } from '../tensor/shape.js';
import { binsOf } from './fft/real.js';

/** The options of `fftfreq` and `rfftfreq`. */
export interface FftfreqOptions {
  /** The time or the distance between two samples. By default 1. */
  readonly d?: number;
}

/** The distance between two bins. */
function resolutionOf(name: string, n: number, given: unknown): number {
  checkLimits(name, [checkCount(name, 'n', n, 1)]);
  const d = optionsOf(name, typeof given === 'number' ? { d: given } : given, ['d']).number('d', 1);
  if (d === 0) throw shapeError(name, 'd, the spacing of the samples, must not be 0.');
  return 1 / (n * d);
}

/**
 * The frequency of each bin of an `fft` of `n` samples, in cycles per unit of `d`. A number stands for `{ d }`.
 * @example fftfreq(4, { d: 0.5 }); // [0, 0.5, -1, -0.5]
 */
export function fftfreq(n: number, options?: FftfreqOptions | number): number[] {
  const resolution = resolutionOf('fftfreq', n, options);
  return range(n).map((bin) => (2 * bin < n ? bin : bin - n) * resolution);
}

/**
 * The frequency of each bin of an `rfft` of `n` samples, in cycles per unit of `d`. A number stands for `{ d }`.
 * @example rfftfreq(4, { d: 0.5 }); // [0, 0.5, 1]
 */
export function rfftfreq(n: number, options?: FftfreqOptions | number): number[] {
  const resolution = resolutionOf('rfftfreq', n, options);
  return range(binsOf(n)).map((bin) => bin * resolution);
}
