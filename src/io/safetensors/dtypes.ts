// The element types of safetensors.
import { type AnyDType, viewAs } from '../../tensor/dtype.js';
import { halfValue } from '../../user-shader/half.js';
import type { NumberDecoder, PlainType } from '../columns/numbers.js';
import { Scratch } from '../columns/scratch.js';

/** The names of the types that NumPy also has. */
export const typeNames = {
  bool: 'BOOL',
  int8: 'I8',
  uint8: 'U8',
  int16: 'I16',
  uint16: 'U16',
  int32: 'I32',
  uint32: 'U32',
  int64: 'I64',
  uint64: 'U64',
  float16: 'F16',
  float32: 'F32',
  float64: 'F64',
  complex64: 'C64',
} satisfies Record<Exclude<PlainType | AnyDType, 'complex128'>, string>;

const word = new DataView(new ArrayBuffer(4));

/** A bfloat16 is the high half of a float32. */
function bfloat16Value(bits: number): number {
  word.setUint16(0, bits);
  return word.getFloat32(0);
}

/** An 8-bit float that has a sign bit, and subnormals. */
function signedFloat8(bits: number, fractionBits: number, bias: number): number {
  const exponent = (bits & 127) >> fractionBits;
  const fraction = (bits % 2 ** fractionBits) / 2 ** fractionBits;
  const size = exponent ? (1 + fraction) * 2 ** (exponent - bias) : fraction * 2 ** (1 - bias);
  return bits & 128 ? -size : size;
}

/** Floats that float32 holds exactly: the size of each, and its value for some bits. */
export const shortFloats = new Map<string, { size: 1 | 2; toNumber(bits: number): number }>([
  ['F16', { size: 2, toNumber: halfValue }],
  ['BF16', { size: 2, toNumber: bfloat16Value }],
  ['F8_E5M2', { size: 1, toNumber: (bits) => halfValue(bits << 8) }],
  [
    'F8_E4M3',
    { size: 1, toNumber: (bits) => ((bits & 127) === 127 ? NaN : signedFloat8(bits, 3, 7)) },
  ],
  [
    'F8_E5M2FNUZ',
    { size: 1, toNumber: (bits) => (bits === 128 ? NaN : signedFloat8(bits, 2, 16)) },
  ],
  ['F8_E4M3FNUZ', { size: 1, toNumber: (bits) => (bits === 128 ? NaN : signedFloat8(bits, 3, 8)) }],
  ['F8_E8M0', { size: 1, toNumber: (bits) => (bits === 255 ? NaN : 2 ** (bits - 127)) }],
]);

/** Decodes short floats through a table of all their values. */
export function shortFloatDecoder(size: 1 | 2, toNumber: (bits: number) => number): NumberDecoder {
  const table = Float32Array.from({ length: 256 ** size }, (_, bits) => toNumber(bits));
  const scratch = new Scratch();
  return (bytes) => {
    const codes = size === 1 ? bytes : viewAs('uint16', bytes);
    const values = scratch.take('float32', codes.length);
    for (let i = 0; i < codes.length; i++) values[i] = table[codes[i]];
    return values;
  };
}
