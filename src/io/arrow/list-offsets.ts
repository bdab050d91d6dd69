// Lists of variable length, which can be an axis only if all have the same length.
import { viewAs } from '../../tensor/dtype.js';
import { raggedError } from '../columns/ragged.js';
import { Scratch } from '../columns/scratch.js';
import { formatError, type Input } from '../input.js';
import type { StoredArray } from './batch.js';
import { bufferReader } from './buffer.js';

type OffsetType = 'int32' | 'int64';

/** Each call gives offsets that come after those of the call before. */
function offsetReader(
  input: Input,
  { data, codec, nulls }: StoredArray,
  type: OffsetType,
): (start: number, count: number) => Promise<number[]> {
  if (nulls > 0) {
    throw formatError(
      input,
      'some of its lists are null. Drop those rows, or write fixed-size lists.',
    );
  }
  const read = bufferReader(data!, codec);
  const scratch = new Scratch();
  const words = type === 'int64' ? 2 : 1;
  return async (start, count) => {
    const parts = viewAs('uint32', await read(4 * words * start, 4 * words * count, scratch));
    return Array.from({ length: count }, (_, i) =>
      words === 1 ? parts[i] : parts[2 * i] + parts[2 * i + 1] * 2 ** 32,
    );
  };
}

export async function firstListLength(
  input: Input,
  lists: StoredArray,
  type: OffsetType,
): Promise<number> {
  const [start, end] = await offsetReader(input, lists, type)(0, 2);
  if (start === 0) return end;
  throw formatError(input, 'its lists do not start at offset 0. Write it again with pyarrow.');
}

/** Gives a check that some rows of a batch each have `width` values, in the expected place. */
export function listChecker(
  input: Input,
  lists: StoredArray,
  type: OffsetType,
  width: number,
  firstRow: number,
): (row: number, count: number) => Promise<void> {
  const read = offsetReader(input, lists, type);
  let next = 0;
  return async (row, count) => {
    const start = Math.max(row, next);
    next = row + count + 1;
    for (const [i, offset] of (await read(start, next - start)).entries()) {
      if (offset === (start + i) * width) continue;
      throw raggedError(input, width, i > 0 || start > row ? firstRow + start + i - 1 : undefined);
    }
  };
}
