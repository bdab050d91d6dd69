import { type DType, dtypeOf, isFloat, type TypedArray } from '../../tensor/dtype.js';
import { checkValues, type Input } from '../input.js';
import { damagedError } from './damage.js';
import { allFit, contains } from './promote.js';
import type { Chunk, ColumnReader } from './table.js';

/** Reads one column's chunk at any position, and goes back only by starting again. */
export class ColumnCursor {
  readonly #input: Input;
  readonly #dtype: DType;
  readonly #open: () => ColumnReader;
  /** The index in the whole column of the chunk's first number. */
  readonly #first: number;
  #read: ColumnReader | undefined;
  #run: TypedArray = new Uint8Array(0);
  #runStart = 0;

  constructor(input: Input, dtype: DType, chunk: Chunk, width: number, firstRow: number) {
    this.#input = input;
    this.#dtype = dtype;
    this.#open = () => chunk.open(width);
    this.#first = firstRow * width;
  }

  /** From 1 to `most` numbers, from `position` in the chunk on, all of which the dtype holds. */
  async take(position: number, most: number): Promise<TypedArray> {
    const end = this.#runStart + this.#run.length;
    if (!this.#read || position < this.#runStart || position >= end) {
      const [read, skip] =
        this.#read && position >= end ? [this.#read, position - end] : [this.#open(), position];
      // A reader that has failed is not used again.
      this.#read = undefined;
      this.#run = await read(skip);
      this.#runStart = position;
      this.#read = read;
    }
    const offset = position - this.#runStart;
    const values = this.#run.subarray(offset, offset + most);
    this.#check(values, this.#first + position);
    return values;
  }

  #check(values: TypedArray, first: number): void {
    const dtype = this.#dtype;
    if (contains(dtype, dtypeOf(values)!)) return;
    if (!isFloat(dtype) && allFit(dtype, values)) return;
    if (this.#input.dtype) return checkValues(this.#input, values, dtype, first);
    if (isFloat(dtype)) return;
    throw damagedError(this.#input, 'its values do not agree with its type and statistics');
  }
}
