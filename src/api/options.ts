// The options that several methods share.

/** The options of a reduction. */
export interface ReduceOptions {
  /** The axis or axes to reduce. By default, all. */
  readonly axis?: number | readonly number[] | null;
  /** Keeps the reduced axes, with length 1, so that the result broadcasts against the input. */
  readonly keepdims?: boolean;
}

/** The options of a variance or a standard deviation. */
export interface SpreadOptions extends ReduceOptions {
  /** The divisor is the count less this. By default 0, and 1 gives the sample variance. */
  readonly ddof?: number;
}

/** The options of a quantile or a percentile. */
export interface QuantileOptions extends ReduceOptions {
  /** What to give between two elements: `'linear'`, the default, or their `'midpoint'`, which are floats; or the `'lower'`, the `'higher'` or the `'nearest'`, which keep the dtype. */
  readonly method?: 'linear' | 'lower' | 'higher' | 'nearest' | 'midpoint';
}

/** The option of an operation along one axis. */
export interface AxisOption {
  /** The axis, which counts from the end if negative. `null` flattens the array. */
  readonly axis?: number | null;
}

/** When two numbers count as close. */
export interface Tolerance {
  /** The relative tolerance. By default 1e-5. */
  readonly rtol?: number;
  /** The absolute tolerance. By default 1e-8. */
  readonly atol?: number;
  /** Counts NaN as close to NaN. */
  readonly equalNan?: boolean;
}

/** The option of an operation that takes indices. */
export interface IndexOption {
  /** An index out of range is an `index` error under `'raise'`, the default. `'wrap'` takes its remainder, and `'clip'` the nearest end. */
  readonly mode?: 'raise' | 'wrap' | 'clip';
}

/** The bins of a histogram along one axis: how many, or their edges in ascending order. */
export type Bins = number | ArrayLike<number>;

/** The option of a call that evaluates. */
export interface CancelOption {
  /** Stops the job, which then fails with the signal's reason. */
  readonly signal?: AbortSignal;
}
