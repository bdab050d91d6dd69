import { sizeOf } from '../../tensor/shape.js';
import type { AnyArray } from '../array.js';
import { formatAt } from './format-number.js';

const blockLength = 2 ** 16;

/**
 * The array as text, a block at a time: a line for each row, or for each element of a vector. Past
 * two axes, a blank line separates one plane from the next.
 */
export function* tableBlocks(array: AnyArray, delimiter: string): Generator<string> {
  const { shape } = array;
  const size = sizeOf(shape);
  const columns = shape.length < 2 ? 1 : shape.at(-1)!;
  const plane = shape.length < 3 ? size : columns * shape.at(-2)!;
  let block = '';
  for (let i = 1; i <= size; i++) {
    block += formatAt(array, i - 1) + (i % columns ? delimiter : '\n');
    if (i % plane === 0 && i < size) block += '\n';
    if (block.length < blockLength) continue;
    yield block;
    block = '';
  }
  if (block) yield block;
}
