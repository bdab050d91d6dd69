import { LaneworkError } from '../errors.js';
import {
  type AnyDType,
  type ArrayOf,
  type DType,
  dtypeOf,
  isComplexDType,
  realDType,
  type TypedArray,
} from '../tensor/dtype.js';
import { asPairs, flatten, withShape } from '../tensor/host-data.js';
import { rowMajor } from '../tensor/layout.js';
import { formatShape, type Shape, sizeOf, UNKNOWN } from '../tensor/shape.js';

/** An array read from a file. `cx.tensor` accepts the whole object. */
export interface DecodedArray<D extends AnyDType = DType> {
  /** The elements, in row-major order. A `bool` array is a `Uint8Array` of 0 and 1, and a complex element is two numbers. */
  data: ArrayOf[D];
  /** The length of each axis. Empty for a scalar. */
  shape: number[];
  /** The row-major strides, in elements, as in the `ndarray` package. */
  stride: number[];
  /** The index in `data` of the first element. Always 0. */
  offset: number;
  /** The element type. */
  dtype: D;
}

/**
 * An array to write: a {@link DecodedArray}, an `ndarray`, or just `{ data, shape }`.
 *
 * @example
 * const bytes = encodeNpy({ data: await x.read(), shape: x.shape, dtype: x.dtype });
 */
export interface EncodableArray {
  /** The elements, as a typed array. Anything else is a `dtype` error. */
  data: object;
  /**
   * The length of each axis. One may be `null`, as in the shape of a compaction, and is then
   * inferred from `data.length`. A `null` that cannot be inferred is a `shape` error.
   */
  shape: readonly (number | null)[];
  /** The stride of each axis, in elements. Default: row-major. */
  stride?: readonly number[];
  /** The index in `data` of the first element. Default 0. */
  offset?: number;
  /** `'bool'` writes a `Uint8Array` as booleans, and a complex dtype takes floats in pairs. Otherwise the type of `data` decides the dtype. */
  dtype?: string;
}

export type AnyArray = DecodedArray<AnyDType>;

export const showShape = (shape: readonly (number | null)[]): string =>
  formatShape(shape.map((length) => length ?? UNKNOWN));

export function decodedArray<D extends AnyDType>(
  data: TypedArray,
  shape: Shape,
  dtype: D,
): DecodedArray<D> {
  return {
    data: data as ArrayOf[D],
    shape: [...shape],
    stride: [...rowMajor(shape).strides],
    offset: 0,
    dtype,
  };
}

/** A compaction's length is null until it is read, so it is inferred from the data. */
function inferShape(operation: string, shape: EncodableArray['shape'], size: number): number[] {
  const known = shape.filter((length) => length !== null);
  const unknownAxes = shape.length - known.length;
  const inferred = size / (sizeOf(known) || 1);
  if (unknownAxes > 1 || (unknownAxes === 1 && !Number.isInteger(inferred))) {
    throw new LaneworkError(
      'shape',
      `${operation}: cannot infer the null in shape ${showShape(shape)} from ${size} values. Give the length of every axis: (await x.compute()).shape has them.`,
    );
  }
  return shape.map((length) => length ?? inferred);
}

/** Validates a writer's input and makes it row-major, copying only if it is not already. */
export function toRowMajor(operation: string, array: EncodableArray): AnyArray {
  const stored = dtypeOf(array?.data);
  if (!stored || !Array.isArray(array.shape)) {
    throw new LaneworkError(
      'dtype',
      `${operation}: expected { data, shape } with a typed array as data. For an expression, pass { data: await x.read(), shape: x.shape, dtype: x.dtype }.`,
    );
  }
  const data = array.data as TypedArray;
  const { stride, offset = 0 } = array;
  if (isComplexDType(array.dtype)) {
    if (stored !== realDType(array.dtype))
      throw new LaneworkError(
        'dtype',
        `${operation}: the data of ${array.dtype} must be pairs of ${realDType(array.dtype)}, not ${stored}.`,
      );
    const shape = inferShape(operation, array.shape, data.length / 2);
    const given = stride ? { ...array, data, shape, stride, offset } : data.subarray(2 * offset);
    const { values } = asPairs(operation, flatten(operation, given), shape);
    return decodedArray(values as TypedArray, shape, array.dtype);
  }
  const shape = inferShape(operation, array.shape, data.length);
  const flat = stride
    ? flatten(operation, { data, shape, stride, offset })
    : withShape(operation, flatten(operation, data.subarray(offset)), shape);
  const dtype = stored === 'uint8' && array.dtype === 'bool' ? 'bool' : stored;
  return decodedArray(flat.values as TypedArray, flat.shape, dtype);
}

export function checkReal(name: string, array: AnyArray): asserts array is DecodedArray {
  if (!isComplexDType(array.dtype)) return;
  const advice = 'Take its real, imag or abs first, or write .npy.';
  throw new LaneworkError('dtype', `${name}: this format cannot hold ${array.dtype}. ${advice}`);
}
