// An array that is read some rows at a time. Every format is opened as one.
import type { AnyDType, TypedArray } from '../tensor/dtype.js';

/** An array in a file, which is read along its first axis. */
export interface RowSource {
  /** What messages call it. */
  readonly name: string;
  /** The element type. */
  readonly dtype: AnyDType;
  /**
   * The length of each axis. The first is `null` if only the file's end will tell it, and it may
   * pass 2^31. An array with no axes is read as one row.
   */
  readonly shape: readonly (number | null)[];
  /**
   * Where a read may start. `'random'`: at any row. `'forward'`: where the last one ended, or again
   * at row 0. `'once'`: only where the last one ended, as in a pipe.
   */
  readonly access: 'random' | 'forward' | 'once';
  /** The most memory that it holds between and during reads, in bytes, such as a decoded batch. */
  readonly heldBytes: number;
  /** @internal The names of a table's columns, if it has any. */
  readonly names?: readonly string[];
  /**
   * Puts up to `count` rows, from row `start` on, at the head of `into`, in row-major order. Resolves
   * with how many there were, which is fewer only at the end. One read runs at a time.
   */
  read(start: number, count: number, into: TypedArray): Promise<number>;
  /** Where the number of rows is unknown: the share of the file that has been read, if that is known. */
  fractionRead?(): number | undefined;
  /** Releases what the source itself has opened. */
  close?(): Promise<void>;
}
