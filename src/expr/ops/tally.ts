// Tables of bins, which the radix sort counts digits in and a scatter folds its values into.
import { isFloat, type DType } from '../../tensor/dtype.js';
import { ceilDiv } from '../../tensor/shape.js';
import { makeNode, type Node, type Traits, type Update } from '../node.js';

/** The GPU adds floats as fixed-point numbers of this many words, beside one for their scale. */
export const FLOAT_SUM_LIMBS = 3;

/** How many words of a table one bin takes, as `Traits` counts them. */
export const wordsPerBin = (update: string, dtype: DType, { side }: Traits): number =>
  side === 'gpu' && update === 'sum' && isFloat(dtype) ? 1 + FLOAT_SUM_LIMBS : 1;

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
