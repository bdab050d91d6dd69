// Moves a .npy file's elements into a row-major array a run at a time, so that no second copy of
// the array is ever held. Each job is a generator of the reads that it needs, which lets one piece
// of code serve both bytes in memory and a file that must be awaited.
import { bytesOf, type DType, holds, type TypedArray } from '../../tensor/dtype.js';
import { rowMajor } from '../../tensor/layout.js';
import { type Shape, sizeOf } from '../../tensor/shape.js';
import { checkSize, checkValues, type Input } from '../input.js';
import { ElementDecoder, isLong } from './elements.js';
import type { NpyHeader } from './header.js';

/** Asks for `into` to be filled with the file's bytes from `position` on. */
export interface Read {
  into: Uint8Array;
  position: number;
}

export type Job<T> = Generator<Read, T, void>;

const runBytes = 2 ** 21;

function* eachRun(
  input: Input,
  { type, shape, dataStart }: NpyHeader,
  visit: (values: TypedArray, first: number) => void,
): Job<void> {
  const size = sizeOf(shape) * type.size;
  const buffer = new Uint8Array(Math.min(size, runBytes));
  const decoder = new ElementDecoder(input, type);
  for (let done = 0; done < size; done += runBytes) {
    const into = buffer.subarray(0, Math.min(runBytes, size - done));
    yield { into, position: dataStart + done };
    visit(decoder.decode(into, done / type.size), done / type.size);
  }
}

/** The dtype that the array loads as, unless it has 64-bit integers past int32. */
export function usualDType(input: Input, { type }: NpyHeader): DType {
  const usual = isLong(type) ? 'int32' : type.stored === 'float16' ? 'float32' : type.stored;
  return input.dtype ?? (usual as DType);
}

/** The dtype that the array loads as. For 64-bit integers this takes a pass over the values. */
export function* chooseDType(input: Input, header: NpyHeader): Job<DType> {
  const { type, shape } = header;
  const dtype = usualDType(input, header);
  checkSize(input, shape, dtype);
  if (input.dtype || !isLong(type)) return dtype;

  let narrow = true;
  yield* eachRun(input, header, (values) => {
    for (let i = 0; narrow && i < values.length; i++) narrow = holds('int32', values[i]);
  });
  if (narrow) return 'int32';
  checkSize(input, shape, 'float64');
  return 'float64';
}

/** Gives, call by call, the row-major address of each element, first axis fastest. */
function fortranWalker(shape: Shape): () => number {
  const { strides } = rowMajor(shape);
  const index = shape.map(() => 0);
  let next = 0;
  return () => {
    const address = next;
    for (let axis = 0; axis < shape.length; axis++) {
      next += strides[axis];
      if (++index[axis] < shape[axis]) break;
      next -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
    return address;
  };
}

export function* fill(input: Input, header: NpyHeader, dtype: DType, data: TypedArray): Job<void> {
  const { type, shape, fortranOrder, dataStart } = header;
  if (type.stored === dtype && dtype !== 'bool' && !type.bigEndian && !fortranOrder) {
    yield { into: bytesOf(data), position: dataStart };
    return;
  }
  const nextAddress = fortranWalker(shape);
  yield* eachRun(input, header, (values, first) => {
    if (input.dtype && input.dtype !== type.stored) checkValues(input, values, dtype, first);
    if (!fortranOrder) return data.set(values, first);
    for (let i = 0; i < values.length; i++) data[nextAddress()] = values[i];
  });
}
