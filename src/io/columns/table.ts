// What Arrow and Parquet have in common: typed columns, stored in groups of rows.
import type { TypedArray } from '../../tensor/dtype.js';
import { type Input, quote } from '../input.js';
import type { NumberType } from './numbers.js';

export interface NumberColumn {
  name: string;
  type: NumberType;
  /** The shape of one row's entry. It is `[null]` for lists whose length only the data can tell. */
  cell: (number | null)[];
  nullable: boolean;
}

export interface OtherColumn {
  name: string;
  /** What it has in place of numbers, such as "strings". */
  holds: string;
}

export type Column<C extends NumberColumn = NumberColumn> = C | OtherColumn;

/**
 * Skips some of a column's numbers, and gives at least one of those that follow, with NaN for null.
 * The result is valid until the next call. It is never asked for more than its group has.
 */
export type ColumnReader = (skip: number) => Promise<TypedArray>;

/** One column's part of a group. `width` is the count of numbers in a row. */
export interface Chunk {
  /** Whether it has nulls, if the metadata says. */
  hasNulls: boolean | undefined;
  /** The least and the greatest value, if the metadata says. */
  range?: [number, number];
  /** For a column of lists: the length of the first. Undefined if all are null. */
  listLength(): Promise<number | undefined>;
  open(width: number): ColumnReader;
}

/** An Arrow record batch or a Parquet row group, with at least one row. */
export interface Group {
  start: number;
  rows: number;
  /** One for each picked column. */
  chunks: Chunk[];
}

export interface Table {
  /** The picked columns. */
  columns: NumberColumn[];
  access: 'random' | 'forward' | 'once';
  /** The group that has this row, or undefined past the end. The one before may become unreadable. */
  groupAt(row: number): Promise<Group | undefined>;
  /** The most that reading holds, going by the groups seen so far. */
  heldBytes(width: number): Promise<number>;
  fractionRead?(): number | undefined;
  close?(): Promise<void>;
}

/** Bisects groups that are in order. */
export function findGroup(groups: readonly Group[], row: number): Group | undefined {
  let [low, high] = [0, groups.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (row < groups[middle].start + groups[middle].rows) high = middle;
    else low = middle + 1;
  }
  return groups[low];
}

/** The input under a name that also gives the column. */
export function columnInput(input: Input, { name }: { name: string }): Input {
  return { ...input, name: `${input.name}, column ${quote(name)}` };
}
