// Copies a .npy file's elements into a row-major array in chunks, so that the array is never held
// twice. Each job is a generator of read requests, so that the same code serves both bytes in
// memory and an asynchronous file.
import {
  type AnyDType,
  bytesOf,
  complexDType,
  type DType,
  holds,
  type TypedArray,
} from '../../tensor/dtype.js';
import { rowMajor } from '../../tensor/layout.js';
import { range, type Shape, sizeOf } from '../../tensor/shape.js';
import { checkComplexity, checkSize, checkValues, type Input } from '../input.js';
import { ElementDecoder, is64BitInteger } from './elements.js';
import type { NpyHeader } from './header.js';

/** A request to fill `into` with the file's bytes, starting at `position`. */
export interface Read {
  into: Uint8Array;
  position: number;
}

export type ReadJob<T> = Generator<Read, T, void>;

const chunkBytes = 2 ** 21;

function* eachChunk(
  input: Input,
  { type, shape, dataStart }: NpyHeader,
  visit: (values: TypedArray, first: number) => void,
): ReadJob<void> {
  const size = sizeOf(shape) * type.size;
  const buffer = new Uint8Array(Math.min(size, chunkBytes));
  const decoder = new ElementDecoder(input, type);
  for (let done = 0; done < size; done += chunkBytes) {
    const into = buffer.subarray(0, Math.min(chunkBytes, size - done));
    yield { into, position: dataStart + done };
    visit(decoder.decode(into, done / type.size), done / type.size);
  }
}

/** The dtype that the array loads as, unless it has 64-bit integers that overflow int32. */
export function defaultDType(input: Input, { type }: NpyHeader): DType {
  checkComplexity(input, type.isComplex);
  const dtype = is64BitInteger(type)
    ? 'int32'
    : type.stored === 'float16'
      ? 'float32'
      : type.stored;
  return input.dtype ?? (dtype as DType);
}

/** The dtype that the array loads as. For 64-bit integers this takes a pass over the values. */
export function* chooseDType(input: Input, header: NpyHeader): ReadJob<DType> {
  const { type, shape } = header;
  const dtype = defaultDType(input, header);
  checkSize(input, shape, dtype);
  if (input.dtype || !is64BitInteger(type)) return dtype;

  let narrow = true;
  yield* eachChunk(input, header, (values) => {
    for (let i = 0; narrow && i < values.length; i++) narrow = holds('int32', values[i]);
  });
  if (narrow) return 'int32';
  checkSize(input, shape, 'float64');
  return 'float64';
}

/** The shape and the dtype of the array, whose numbers load as `dtype`. */
export const loadsAs = ({ type, shape }: NpyHeader, dtype: DType): [number[], AnyDType] =>
  type.isComplex ? [shape.slice(0, -1), complexDType(dtype)] : [shape, dtype];

/** Each call returns the row-major address of the next number. The first axis is fastest, after a pair's. */
export function fortranOrderIterator(shape: Shape, endsInPairs = false): () => number {
  const { strides } = rowMajor(shape);
  const axes = range(shape.length);
  if (endsInPairs) axes.unshift(axes.pop()!);
  const index = shape.map(() => 0);
  let next = 0;
  return () => {
    const address = next;
    for (const axis of axes) {
      next += strides[axis];
      if (++index[axis] < shape[axis]) break;
      next -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
    return address;
  };
}

/** Whether the file's bytes are already those of a row-major array of `dtype`. */
export const isStoredAs = ({ type, fortranOrder }: NpyHeader, dtype: DType): boolean =>
  type.stored === dtype && dtype !== 'bool' && !type.bigEndian && !fortranOrder;

export function* fill(
  input: Input,
  header: NpyHeader,
  dtype: DType,
  data: TypedArray,
): ReadJob<void> {
  const { type, fortranOrder, dataStart } = header;
  if (isStoredAs(header, dtype)) {
    yield { into: bytesOf(data), position: dataStart };
    return;
  }
  const nextAddress = fortranOrderIterator(header.shape, type.isComplex);
  yield* eachChunk(input, header, (values, first) => {
    if (input.dtype && input.dtype !== type.stored) checkValues(input, values, dtype, first);
    if (!fortranOrder) return data.set(values, first);
    for (let i = 0; i < values.length; i++) data[nextAddress()] = values[i];
  });
}
