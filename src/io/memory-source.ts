import type { AnyArray } from './array.js';
import { numbersPerRow, rowCountOf, rowsWithin } from './rows.js';
import type { RowSource } from './source.js';

/** An array that is already in memory, as a source. It is not copied. */
export function sourceOf(name: string, array: AnyArray): RowSource {
  const { data, shape, dtype } = array;
  const width = numbersPerRow(array);
  return {
    name,
    dtype,
    shape,
    access: 'random',
    heldBytes: data.byteLength,
    async read(start, count, into) {
      const rows = rowsWithin(rowCountOf(array)!, start, count);
      into.set(data.subarray(start * width, (start + rows) * width));
      return rows;
    },
  };
}
