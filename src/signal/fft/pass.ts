// A pass is one trip through memory, in which short transforms are done in fast memory. One pass
// is all of a transform that fits there, and a longer one takes several.
import type { Node, Traits } from '../../expr/node.js';
import { ALL_LOCAL_BYTES } from '../../plan/phased/phases.js';
import { bytesPerElement, type DType } from '../../tensor/dtype.js';
import { previousPowerOfTwo } from '../../tensor/shape.js';
import { evenFactors } from './lengths.js';

export type Side = Traits['side'];
export type Precision = 'float32' | 'float64';

/** A complex array's real and imaginary parts. */
export type Parts = readonly Node[];

/**
 * A step of the Stockham recurrence, with a radix as large as fast memory allows. With the axis
 * read as [done, length, rest], it transforms along the middle and writes [length, done, rest].
 */
export interface Pass {
  readonly axis: number;
  readonly length: number;
  /** The product of the lengths of earlier passes. */
  readonly done: number;
  readonly inverse: boolean;
  readonly scale: number;
  /** Of its arithmetic and its fast memory. */
  readonly precision: Precision;
  /** It gives one array of interleaved pairs, and not two of parts. */
  readonly interleaves: boolean;
  /** For the only pass of a transform: how many bins it gives, if not `length`. */
  readonly bins?: number;
  /** The points are pairs of real values, and the bins are twice those of the real transform. */
  readonly untangles?: boolean;
  /** The axis is shorter than `length`, and its transform is a convolution of that length. */
  readonly convolves?: boolean;
}

interface FftPolicy {
  /** The largest radix, unless a prime is larger. The first stage has no twiddles, so it can take more. */
  readonly radix: number;
  readonly firstRadix: number;
  /** The points that a unit takes, if its lines are short. */
  readonly tile: number;
  /** The lines that it takes where they are neighbours in memory, and the fewest that are worth one pass. */
  readonly lines: number;
  readonly leastLines: number;
  /** The longest pass of a transform that takes several. */
  readonly splitLength: number;
}

const fftPolicy: Record<Side, FftPolicy> = {
  // Radix 4 and its twiddles fill the 16 vector registers of x64, and more spill. A prefetcher
  // cannot follow a column, so each visit to a row takes several cache lines.
  cpu: { radix: 6, firstRadix: 10, tile: 1024, lines: 32, leastLines: 4, splitLength: 1024 },
  // Four lines make whole sectors. With fewer, one pass still moves no more than two would.
  gpu: { radix: 8, firstRadix: 8, tile: 1024, lines: 8, leastLines: 1, splitLength: 256 },
};

/** How many points fit in fast memory. Along lines, the CPU keeps two copies. */
function capacityOf(side: Side, precision: Precision, isAlong: boolean): number {
  const copies = side === 'cpu' && isAlong ? 2 : 1;
  return Math.floor(ALL_LOCAL_BYTES[side] / (2 * copies * bytesPerElement(precision)));
}

/**
 * The lengths of the passes of a transform, and their precision. Rounding errors grow with the number
 * of stages, so the CPU does a long transform in float64, and rounds only once in each pass.
 */
export function passesOf(n: number, side: Side, dtype: DType): [number[], Precision] {
  const { leastLines, splitLength } = fftPolicy[side];
  const own = dtype as Precision;
  if (n * leastLines <= capacityOf(side, own, true)) return [[n], own];
  return [evenFactors(n, splitLength), side === 'cpu' ? 'float64' : own];
}

/** The radices of the stages of one pass. Whole vectors suit the last best. */
export function radicesOf(length: number, side: Side): number[] {
  const { radix, firstRadix } = fftPolicy[side];
  const factors = evenFactors(length, radix);
  if (factors[0] * factors[1] <= firstRadix) factors.splice(0, 2, factors[0] * factors[1]);
  return factors.sort((a, b) => Number(a === 4) - Number(b === 4));
}

/** How many lines a unit takes. `together`: they are neighbours in the input or the result. */
export function linesPerUnit(pass: Pass, isAlong: boolean, together: boolean, side: Side): number {
  const { length, precision } = pass;
  const { tile, lines } = fftPolicy[side];
  const wanted = Math.max(tile / length, together ? lines : 1);
  return previousPowerOfTwo(Math.min(wanted, capacityOf(side, precision, isAlong) / length));
}
