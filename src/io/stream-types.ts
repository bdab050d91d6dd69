import type { AnyDType } from '../tensor/dtype.js';
import type { DecodedArray } from './array.js';

/** Some rows of a result of {@link streamFormula}. A result that is not cut, such as a sum, comes whole. */
export interface ResultRows extends DecodedArray<AnyDType> {
  /** The result's name among the options' `results`, or `''` for the last statement. */
  name: string;
  /** The index of the first of these rows in the whole result. */
  start: number;
  /** The shape of the whole result. Its first length is `null` if only the end will tell it. */
  wholeShape: (number | null)[];
  /** The values are indices, counts or sums that may not fit 32 bits. They are exact, and held in float64. */
  int64: boolean;
}

/** How far {@link streamFormula} has got. */
export interface StreamProgress {
  /** The pass over the inputs, from 1. */
  pass: number;
  /** How many passes the formula takes. */
  passes: number;
  /** The rows that this pass has done. */
  rows: number;
  /** Their size in memory, in bytes. */
  bytes: number;
  /** Their share of the pass, from 0 to 1. Undefined where that is unknown, as for a pipe. */
  fraction: number | undefined;
}

/** The options of {@link streamFormula}. */
export interface StreamOptions {
  /** The most bytes that the job may hold. One that needs more is a `limit` error. Default: what fits. */
  memory?: number;
  /** The names whose values are wanted, with `''` for the last statement. Default `['']`. */
  results?: readonly string[];
  /** Called at the start of each pass, and after each piece. */
  onProgress?: (progress: StreamProgress) => void;
  /** Stops the job between two pieces. */
  signal?: AbortSignal;
}
