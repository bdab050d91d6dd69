import type { DecodedArray } from '../array.js';
import { formatNumber } from './format-number.js';

const blockLength = 2 ** 16;

/**
 * The array as text, a block at a time: a line for each row, or for each element of a vector. Past
 * two axes, a blank line separates one plane from the next.
 */
export function* tableBlocks(array: DecodedArray, delimiter: string): Generator<string> {
  const { data, shape, dtype } = array;
  const columns = shape.length < 2 ? 1 : shape.at(-1)!;
  const plane = shape.length < 3 ? data.length : columns * shape.at(-2)!;
  let block = '';
  for (let i = 1; i <= data.length; i++) {
    block += formatNumber(data[i - 1], dtype) + (i % columns ? delimiter : '\n');
    if (i % plane === 0 && i < data.length) block += '\n';
    if (block.length < blockLength) continue;
    yield block;
    block = '';
  }
  if (block) yield block;
}
