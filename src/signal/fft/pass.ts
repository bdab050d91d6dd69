// A pass is one trip through memory, in which short transforms are done in fast memory. One pass
// is all of a transform that fits there, and a longer one takes several.
import type { Node, Traits } from '../../expr/node.js';
import { LOCAL_BYTES } from '../../plan/phased/phases.js';
import { bytesPerElement, type DType } from '../../tensor/dtype.js';
import { previousPowerOfTwo } from '../../tensor/shape.js';
import { evenFactors } from './lengths.js';

export type Side = Traits['side'];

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
  /** It gives one array of interleaved pairs, and not two of parts. */
  readonly interleaves: boolean;
  /** For the only pass of a transform: how many bins it gives, if not `length`. */
  readonly bins?: number;
  /** The points are pairs of real values, and the bins are twice those of the real transform. */
  readonly untangles?: boolean;
}

export const fftPolicy = {
  // Sixteen lines make whole cache lines of either part. A tile and its copy stay in the second-level cache.
  cpu: { radix: 8, copies: 2, tile: 2048, lines: 16, leastLines: 4, splitLength: 1024 },
  // Four lines make whole sectors. With fewer, one pass still moves no more than two would.
  gpu: { radix: 8, copies: 1, tile: 1024, lines: 8, leastLines: 1, splitLength: 256 },
} satisfies Record<Side, unknown>;

/** How many points fit in fast memory. */
export const capacityOf = (side: Side, dtype: DType): number =>
  Math.floor(LOCAL_BYTES[side] / (2 * fftPolicy[side].copies * bytesPerElement(dtype)));

/** The lengths of the passes of a transform. */
export function passLengths(n: number, side: Side, dtype: DType): number[] {
  const { leastLines, splitLength } = fftPolicy[side];
  return n * leastLines <= capacityOf(side, dtype) ? [n] : evenFactors(n, splitLength);
}

/** The radices of the stages of one pass. Whole vectors suit the last best. */
export const radicesOf = (length: number, side: Side): number[] =>
  evenFactors(length, fftPolicy[side].radix).sort((a, b) => Number(b % 4 > 0) - Number(a % 4 > 0));

/** How many lines a unit takes. `together`: they are neighbours in memory. */
export function linesPerUnit(length: number, together: boolean, side: Side, dtype: DType): number {
  const { tile, lines } = fftPolicy[side];
  const wanted = Math.max(tile / length, together ? lines : 1);
  return previousPowerOfTwo(Math.min(wanted, capacityOf(side, dtype) / length));
}
