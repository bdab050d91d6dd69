import { type DType, isFloat, rangeOf, type TypedArray } from '../../tensor/dtype.js';

const bySize: DType[] = ['bool', 'uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32', 'float32'];

/** Whether `wide` holds every value of `narrow` exactly. */
export function contains(wide: DType, narrow: DType): boolean {
  if (wide === narrow || wide === 'float64') return true;
  if (isFloat(narrow)) return false;
  const { min, max } = wide === 'float32' ? { min: -(2 ** 24), max: 2 ** 24 } : rangeOf(wide);
  return min <= rangeOf(narrow).min && rangeOf(narrow).max <= max;
}

/** The smallest dtype that holds all of these exactly. */
export const commonDType = (dtypes: readonly DType[]): DType =>
  bySize.find((wide) => dtypes.every((narrow) => contains(wide, narrow))) ?? 'float64';

/** Whether an integer or bool dtype holds all of `values`. */
export function allFit(dtype: DType, values: TypedArray): boolean {
  const { min, max } = rangeOf(dtype);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!(value >= min && value <= max && Math.floor(value) === value)) return false;
  }
  return true;
}
