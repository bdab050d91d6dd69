// What `lanework eval` is asked to compute, as plain data. A worker plans the same job from it.
import type { CsvOptions, Hint } from '../io/text/options.js';
import type { AnyDType } from '../tensor/dtype.js';
import type { Binding } from './bindings.js';

export interface JobSpec {
  readonly formula: string;
  readonly bindings: readonly (readonly [name: string, binding: Binding])[];
  /** The results that are wanted: assigned names, and '' for the last statement. */
  readonly results: readonly string[];
  /** The dtype of each named binding. The name '' stands for every file. */
  readonly dtypes: readonly (readonly [name: string, dtype: AnyDType])[];
  /** The options for reading files. */
  readonly reading: Pick<CsvOptions, Hint> & { alpha?: boolean; paletteIndices?: boolean };
}
