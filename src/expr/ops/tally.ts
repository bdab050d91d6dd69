// Tables of bins, which the radix sort counts digits in and a scatter folds its values into.
import { isFloat, type DType } from '../../tensor/dtype.js';
import { ceilDiv, roundUp } from '../../tensor/shape.js';
import { makeNode, type Node, type Traits, type Update } from '../node.js';

/** The GPU adds floats as fixed-point numbers of this many words, beside one for their scale. */
export const FLOAT_SUM_LIMBS = 3;

/** How many words of a table one bin takes, as `Traits` counts them. */
export const wordsPerBin = (update: string, dtype: DType, { side }: Traits): number =>
  side === 'gpu' && update === 'sum' && isFloat(dtype) ? 1 + FLOAT_SUM_LIMBS : 1;

/** The updates that share a table of `words`. There are at most 1,024 tables. */
export function chunkFor(count: number, words: number, traits: Traits): number {
  if (words > traits.privateWords) return count;
  // Hardware wants a hundred workgroups, even if their tables are then much of the traffic.
  const filling = Math.max(words, 2048, Math.min(16 * words, Math.floor(count / 128)));
  const sparing = traits.side === 'cpu' ? Math.min(64 * words, Math.floor(count / 16)) : 0;
  const least = traits.coalesces ? filling : Math.max(16 * words, sparing, traits.sortChunk);
  return roundUp(Math.max(least, ceilDiv(count, 1024)), traits.coalesces ? 32 : 4);
}

/** `bin` and each of `values` are [rows, length]. Gives [rows, chunks, bins * values]. */
export function tally(
  monoid: Exclude<Update, 'set'>,
  [bin, ...values]: Node[],
  bins: number,
  chunk: number,
): Node {
  const shape = [bin.shape[0], ceilDiv(bin.shape[1], chunk), bins * values.length];
  return makeNode({ kind: 'tally', monoid, chunk, shape, dtype: values[0].dtype }, [
    bin,
    ...values,
  ]);
}
