import { LaneworkError } from '../errors.js';
import { type ArrayOf, type DType, dtypeOf, type TypedArray } from '../tensor/dtype.js';
import { flatten, withShape } from '../tensor/host-data.js';
import { rowMajor } from '../tensor/layout.js';
import { formatShape, type Shape, sizeOf, UNKNOWN } from '../tensor/shape.js';

/** What every reader gives. `data` is row-major, and `cx.tensor` takes the whole object. */
export interface DecodedArray<D extends DType = DType> {
  data: ArrayOf[D];
  shape: number[];
  stride: number[];
  offset: number;
  dtype: D;
}

/** What every writer takes: a decoded array, an `ndarray`, or just `{ data, shape }`. */
export interface EncodableArray {
  /** A typed array. */
  data: object;
  shape: readonly (number | null)[];
  /** In elements. Row-major if left out. */
  stride?: readonly number[];
  offset?: number;
  /** The typed array tells the dtype, but for `'bool'`, which is held in a `Uint8Array`. */
  dtype?: string;
}

export const showShape = (shape: readonly (number | null)[]): string =>
  formatShape(shape.map((length) => length ?? UNKNOWN));

export function decodedArray(data: TypedArray, shape: Shape, dtype: DType): DecodedArray {
  return { data, shape: [...shape], stride: [...rowMajor(shape).strides], offset: 0, dtype };
}

/** Validates a writer's input and makes it row-major, copying only if it is not already. */
export function toRowMajor(operation: string, array: EncodableArray): DecodedArray {
  const stored = dtypeOf(array?.data);
  if (!stored || !Array.isArray(array.shape)) {
    throw new LaneworkError(
      'dtype',
      `${operation}: expected { data, shape } with a typed array as data. For an expression, pass { data: await x.read(), shape: x.shape, dtype: x.dtype }.`,
    );
  }
  const data = array.data as TypedArray;
  const { stride, offset = 0 } = array;
  // A compaction's length is null until it is read, so it is inferred from the data.
  const known = sizeOf(array.shape.map((length) => length ?? 1));
  const shape = array.shape.map((length) => length ?? data.length / (known || 1));
  const flat = stride
    ? flatten(operation, { data, shape, stride, offset })
    : withShape(operation, flatten(operation, data.subarray(offset)), shape);
  const dtype = stored === 'uint8' && array.dtype === 'bool' ? 'bool' : stored;
  return decodedArray(flat.values as TypedArray, flat.shape, dtype);
}
