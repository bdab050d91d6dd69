// Puts a page's values in their places, by its levels: NaN for a null, and a row for each list.
import type { TypedArray } from '../../tensor/dtype.js';
import type { ParquetColumn } from './columns.js';
import type { DecodedPage } from './page-decoder.js';

/**
 * Checks that a page's lists each take `width` places, when it starts at `position`. Gives the
 * first row that does not, if there is one.
 */
export function findRaggedRow(
  { emptyLevel = 0 }: ParquetColumn,
  { repetitions, definitions }: DecodedPage,
  width: number,
  position: number,
): number | undefined {
  if (!repetitions) return undefined;
  let row = Math.floor(position / width);
  let place = position % width;
  for (let i = 0; i < repetitions.length; i++) {
    if (repetitions[i] === 0 ? place !== 0 : place === 0) return place ? row : Math.max(0, row - 1);
    const level = definitions ? definitions[i] : Infinity;
    if (level === emptyLevel || (level < emptyLevel && place !== 0)) return row;
    if (level < emptyLevel || ++place === width) {
      place = 0;
      row++;
    }
  }
  return undefined;
}

/** Fills in a page's nulls, some at a time, since a null list can stand for many. */
export class NullFiller {
  readonly #column: ParquetColumn;
  readonly #definitions: Uint8Array;
  readonly #values: TypedArray;
  readonly #width: number;
  #entry = 0;
  #value = 0;

  constructor(column: ParquetColumn, definitions: Uint8Array, values: TypedArray, width: number) {
    this.#column = column;
    this.#definitions = definitions;
    this.#values = values;
    this.#width = width;
  }

  get isDone(): boolean {
    return this.#entry === this.#definitions.length;
  }

  /** `into` must have room for a row. Gives the part of it that was filled. */
  next(into: Float64Array): Float64Array {
    const { valueLevel, emptyLevel = 0 } = this.#column;
    const [definitions, values, width] = [this.#definitions, this.#values, this.#width];
    let [entry, value, filled] = [this.#entry, this.#value, 0];
    for (; entry < definitions.length && filled + width <= into.length; entry++) {
      const level = definitions[entry];
      if (level === valueLevel) into[filled++] = values[value++];
      else if (level >= emptyLevel) into[filled++] = NaN;
      else into.fill(NaN, filled, (filled += width));
    }
    [this.#entry, this.#value] = [entry, value];
    return into.subarray(0, filled);
  }
}

/** The length of the first list that is not null. */
export async function firstListLength(
  { emptyLevel = 0 }: ParquetColumn,
  pages: AsyncIterable<DecodedPage>,
): Promise<number | undefined> {
  let length: number | undefined;
  for await (const { repetitions = [], definitions } of pages) {
    for (let i = 0; i < repetitions.length; i++) {
      if (length && repetitions[i] === 0) return length;
      const level = definitions ? definitions[i] : Infinity;
      if (level === emptyLevel) return 0;
      if (level > emptyLevel) length = (length ?? 0) + 1;
    }
  }
  return length;
}
