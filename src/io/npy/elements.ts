// NumPy's element types, and how each is read as numbers.
import { LaneworkError } from '../../errors.js';
import { halfValue } from '../../user-shader/half.js';
import {
  type ComplexDType,
  type DType,
  isComplexDType,
  realDType,
  type TypedArray,
  viewAs,
} from '../../tensor/dtype.js';
import { formatError, type Input, quote } from '../input.js';

type StoredType = DType | 'float16' | 'int64' | 'uint64';

export interface ElementType {
  stored: StoredType;
  size: number;
  bigEndian: boolean;
  /** Each element is two of `stored`, and `size` is that of one. */
  isComplex: boolean;
}

export const typeCodes: Record<StoredType | ComplexDType, string> = {
  bool: 'b1',
  int8: 'i1',
  uint8: 'u1',
  int16: 'i2',
  uint16: 'u2',
  int32: 'i4',
  uint32: 'u4',
  int64: 'i8',
  uint64: 'u8',
  float16: 'f2',
  float32: 'f4',
  float64: 'f8',
  complex64: 'c8',
  complex128: 'c16',
};

const unsupportedKinds: Record<string, string> = {
  O: 'an object array, which is pickled Python. Save it as numbers, with astype(float)',
  c: "an array of long double pairs. Save it with astype('complex128')",
  V: 'a structured array. Save each field as an array of its own',
  U: 'a string array. Save it as numbers, with astype(float)',
  S: 'a string array. Save it as numbers, with astype(float)',
  M: "a datetime array. Save it as numbers, with astype('int64')",
  m: "a timedelta array. Save it as numbers, with astype('int64')",
  f: "a long double array. Save it with astype('float64')",
};

export function unsupportedKindError(input: Input, kind: string): LaneworkError {
  return formatError(input, `cannot read ${unsupportedKinds[kind]}.`);
}

export function elementTypeOf(input: Input, descr: string): ElementType {
  const code = descr.replace(/^[<>|=]/, '');
  const names = Object.keys(typeCodes) as (keyof typeof typeCodes)[];
  const name = names.find((type) => typeCodes[type] === code);
  if (name) {
    const stored = isComplexDType(name) ? realDType(name) : name;
    const size = Number(typeCodes[stored][1]);
    return { stored, size, bigEndian: descr[0] === '>', isComplex: stored !== name };
  }
  if (/^(?:[OcVUSMm]|f1[26]$)/.test(code)) throw unsupportedKindError(input, code[0]);
  throw formatError(input, `the header's element type ${quote(descr)} is not one of NumPy's.`);
}

export const is64BitInteger = ({ stored }: ElementType): boolean =>
  stored === 'int64' || stored === 'uint64';

/** Whether no typed array has this type, so that its values are decoded to float64. */
export const isWidened = (type: ElementType): boolean =>
  type.stored === 'float16' || is64BitInteger(type);

function swapBytes(bytes: Uint8Array, size: number): void {
  for (let start = 0; start < bytes.length; start += size) {
    for (let low = start, high = start + size - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
}

function widenFloat16(halves: Uint16Array, values: Float64Array): void {
  for (let i = 0; i < halves.length; i++) values[i] = halfValue(halves[i]);
}

/** Decodes chunks of a file's bytes. Each result is valid until the next call. */
export class ElementDecoder {
  readonly #input: Input;
  readonly #type: ElementType;
  #widened = new Float64Array(0);

  constructor(input: Input, type: ElementType) {
    this.#input = input;
    this.#type = type;
  }

  /**
   * `bytes` must be aligned, and is overwritten. `first` is the file index of its first element.
   */
  decode(bytes: Uint8Array, first: number): TypedArray {
    const { stored, size, bigEndian } = this.#type;
    if (bigEndian) swapBytes(bytes, size);
    // NumPy takes any byte but 0 as true.
    if (stored === 'bool') for (let i = 0; i < bytes.length; i++) bytes[i] &&= 1;
    if (stored !== 'float16' && stored !== 'int64' && stored !== 'uint64') {
      return viewAs(stored, bytes);
    }
    const count = bytes.length / size;
    if (this.#widened.length < count) this.#widened = new Float64Array(count);
    const values = this.#widened.subarray(0, count);
    if (stored === 'float16') widenFloat16(viewAs('uint16', bytes), values);
    else this.#widenInt64(bytes, values, first);
    return values;
  }

  #widenInt64(bytes: Uint8Array, values: Float64Array, first: number): void {
    const lows = viewAs('uint32', bytes);
    const highs = viewAs(this.#type.stored === 'int64' ? 'int32' : 'uint32', bytes);
    const mayRound = this.#input.dtype !== undefined;
    for (let i = 0; i < values.length; i++) {
      const high = highs[2 * i + 1] * 2 ** 32;
      values[i] = high + lows[2 * i];
      // The subtraction is exact, so it gives the low word back unless the sum was rounded.
      if (mayRound || values[i] - high === lows[2 * i]) continue;
      throw new LaneworkError(
        'dtype',
        `${this.#input.name}: element ${first + i} of this ${this.#type.stored} array is ${BigInt(high) + BigInt(lows[2 * i])}, which neither int32 nor float64 holds exactly. Load it with dtype float64 to round it.`,
      );
    }
  }
}
