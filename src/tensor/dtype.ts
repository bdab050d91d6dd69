import { LaneworkError } from '../errors.js';

/** The typed array that holds each dtype. */
export interface ArrayOf {
  /** The default, and the only float that a GPU has. */
  float32: Float32Array;
  /** It runs on the CPU only. */
  float64: Float64Array;
  /** The dtype of indices and counts. */
  int32: Int32Array;
  /** From 0 to 2^32 - 1. */
  uint32: Uint32Array;
  /** From -32,768 to 32,767. Its arithmetic gives int32. */
  int16: Int16Array;
  /** From 0 to 65,535. Its arithmetic gives int32. */
  uint16: Uint16Array;
  /** From -128 to 127. Its arithmetic gives int32. */
  int8: Int8Array;
  /** From 0 to 255, as in images. Its arithmetic gives int32. */
  uint8: Uint8Array;
  /** One byte for each element, which is 0 or 1. */
  bool: Uint8Array;
  /** Pairs of float32: each real part, and then its imaginary part. */
  complex64: Float32Array;
  /** Pairs of float64. It runs on the CPU only. */
  complex128: Float64Array;
}

/** The type of a complex array's elements. */
export type ComplexDType = 'complex64' | 'complex128';
/** The type of a real array's elements. */
export type DType = Exclude<keyof ArrayOf, ComplexDType>;
/** The type of an array's elements, real or complex. */
export type AnyDType = DType | ComplexDType;
// Through `slice`, since older versions of TypeScript cannot name a typed array's buffer type.
/** The typed array of each dtype, on a plain ArrayBuffer, as `read` gives it. */
export type OwnArrayOf = { [D in AnyDType]: ReturnType<ArrayOf[D]['slice']> };
/** The typed array of any dtype. */
export type TypedArray = ArrayOf[DType];

interface TypedArrayClass {
  new (length: number): TypedArray;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray;
  readonly BYTES_PER_ELEMENT: number;
  readonly name: string;
}

const table: Record<DType, { array: TypedArrayClass; min: number; max: number }> = {
  float32: { array: Float32Array, min: -Infinity, max: Infinity },
  float64: { array: Float64Array, min: -Infinity, max: Infinity },
  int32: { array: Int32Array, min: -(2 ** 31), max: 2 ** 31 - 1 },
  uint32: { array: Uint32Array, min: 0, max: 2 ** 32 - 1 },
  int16: { array: Int16Array, min: -32768, max: 32767 },
  uint16: { array: Uint16Array, min: 0, max: 65535 },
  int8: { array: Int8Array, min: -128, max: 127 },
  uint8: { array: Uint8Array, min: 0, max: 255 },
  bool: { array: Uint8Array, min: 0, max: 1 },
};

export const dtypes = Object.keys(table) as readonly DType[];

export const isFloat = (dtype: DType): boolean => dtype === 'float32' || dtype === 'float64';
export const bytesPerElement = (dtype: DType): number => table[dtype].array.BYTES_PER_ELEMENT;
export const rangeOf = (dtype: DType): { min: number; max: number } => table[dtype];

/** Whether `dtype` takes this number with no wrapping or truncation. Floats take any. */
export function holds(dtype: DType, value: number): boolean {
  const { min, max } = table[dtype];
  return isFloat(dtype) || (Number.isInteger(value) && value >= min && value <= max);
}

export const anyDTypes: readonly AnyDType[] = [...dtypes, 'complex64', 'complex128'];

export const isComplexDType = (dtype: unknown): dtype is ComplexDType =>
  dtype === 'complex64' || dtype === 'complex128';

/** The dtype of a complex dtype's parts, and else the dtype itself. */
export const realDType = (dtype: AnyDType): DType =>
  dtype === 'complex64' ? 'float32' : dtype === 'complex128' ? 'float64' : dtype;

export const complexDType = (part: DType): ComplexDType =>
  part === 'float64' ? 'complex128' : 'complex64';

export function checkDType<D extends AnyDType = DType>(
  operation: string,
  dtype: unknown,
  allowed = dtypes as readonly D[],
): D {
  if (allowed.includes(dtype as D)) return dtype as D;
  const problem = isComplexDType(dtype)
    ? 'is complex, and this needs a real dtype'
    : 'is not a dtype';
  throw new LaneworkError(
    'dtype',
    `${operation}: ${String(dtype)} ${problem}. Use one of ${allowed.join(', ')}.`,
  );
}

export function newArray<D extends DType>(dtype: D, length: number): ArrayOf[D] {
  try {
    return new table[dtype].array(length) as ArrayOf[D];
  } catch (cause) {
    const message = `Cannot allocate ${formatBytes(length * bytesPerElement(dtype))}: the system is out of memory.`;
    throw new LaneworkError('limit', message, { cause });
  }
}

/** The same memory as elements of `dtype`. */
export function viewAs<D extends DType>(dtype: D, bytes: Uint8Array): ArrayOf[D] {
  const length = bytes.byteLength / bytesPerElement(dtype);
  return new table[dtype].array(bytes.buffer, bytes.byteOffset, length) as ArrayOf[D];
}

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Whether a view is of a SharedArrayBuffer, from any realm. */
export const isShared = ({ buffer }: ArrayBufferView): boolean =>
  buffer[Symbol.toStringTag] === 'SharedArrayBuffer';

/** The dtype of a typed array, found by its tag so that arrays from other realms work. */
export function dtypeOf(array: unknown): DType | undefined {
  if (!ArrayBuffer.isView(array)) return undefined;
  const tag = (array as TypedArray)[Symbol.toStringTag].replace('Clamped', '');
  return dtypes.find((dtype) => table[dtype].array.name === tag);
}

export function formatBytes(bytes: number): string {
  return bytes < 2 ** 20 ? `${bytes} bytes` : `${Math.ceil(bytes / 2 ** 20)} MiB`;
}
