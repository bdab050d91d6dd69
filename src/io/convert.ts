import { complexDType, isComplexDType, newArray, realDType } from '../tensor/dtype.js';
import { type AnyArray, decodedArray } from './array.js';
import { checkComplexity, checkValues, type Input } from './input.js';

/** A decoded array in the dtype that was asked for, if one was. */
export function converted(input: Input, array: AnyArray): AnyArray {
  const isComplex = isComplexDType(array.dtype);
  checkComplexity(input, isComplex);
  const { dtype } = input;
  if (!dtype || dtype === realDType(array.dtype)) return array;
  checkValues(input, array.data, dtype);
  const data = newArray(dtype, array.data.length);
  data.set(array.data);
  return decodedArray(data, array.shape, isComplex ? complexDType(dtype) : dtype);
}
