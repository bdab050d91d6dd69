// The number types of Arrow, Parquet and safetensors, and how their bytes become numbers.
import { bytesPerElement, type DType, type TypedArray } from '../../tensor/dtype.js';
import type { Input } from '../input.js';
import { ElementDecoder } from '../npy/elements.js';
import { type DecimalType, widenDecimals } from './decimal.js';
import { widenInt64 } from './int64.js';
import { Scratch } from './scratch.js';

export type PlainType = DType | 'float16' | 'int64' | 'uint64';
export type NumberType = PlainType | DecimalType;

export const is64Bit = (type: unknown): type is 'int64' | 'uint64' =>
  type === 'int64' || type === 'uint64';

export function byteSizeOf(type: NumberType): number {
  if (typeof type === 'object') return type.size;
  return is64Bit(type) ? 8 : type === 'float16' ? 2 : bytesPerElement(type);
}

/** The dtype that a type loads as, unless it has nulls, or 64-bit integers that overflow int32. */
export function narrowDType(type: NumberType): DType {
  if (typeof type === 'object') return 'float64';
  return is64Bit(type) ? 'int32' : type === 'float16' ? 'float32' : type;
}

/** `bytes` must be aligned, and may be overwritten. The result is valid until the next call. */
export type NumberDecoder = (bytes: Uint8Array) => TypedArray;

export function numberDecoder(input: Input, type: NumberType): NumberDecoder {
  const size = byteSizeOf(type);
  if (typeof type === 'string' && !is64Bit(type)) {
    const element = { stored: type, size, bigEndian: false, isComplex: false };
    const decoder = new ElementDecoder(input, element);
    return (bytes) => decoder.decode(bytes, 0);
  }
  const scratch = new Scratch();
  return (bytes) => {
    const values = scratch.take('float64', bytes.length / size);
    if (is64Bit(type)) widenInt64(input, type, bytes, values);
    else widenDecimals(input, type, bytes, values);
    return values;
  };
}

/** Spreads bits, lowest first, to one byte each. */
export function unpackBits(bits: Uint8Array, into: Uint8Array): Uint8Array {
  for (let i = 0; i < into.length; i++) into[i] = (bits[i >>> 3] >> (i & 7)) & 1;
  return into;
}

/** Looks each index up. An index that is NaN gives NaN. False if one is out of range. */
export function lookUp(dictionary: TypedArray, indices: TypedArray, into: TypedArray): boolean {
  for (let i = 0; i < indices.length; i++) {
    const index = indices[i];
    if (index >= 0 && index < dictionary.length) into[i] = dictionary[index];
    else if (Number.isNaN(index)) into[i] = NaN;
    else return false;
  }
  return true;
}
