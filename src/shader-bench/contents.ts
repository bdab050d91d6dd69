// What a storage buffer holds before the shader runs.
import { LaneworkError } from '../errors.js';
import { forEachNumber, numbersIn, numbersPerElement, type Scalar } from '../user-shader/layout.js';
import { isInteger, writeNumber } from '../user-shader/numbers.js';
import type { Variable } from '../user-shader/reflect.js';
import { bytesOf, dtypeOf, holds, type TypedArray } from '../tensor/dtype.js';
import { seededRandom } from './random.js';

export type Bytes = Uint8Array<ArrayBuffer>;

export const bytesFor = ({ type }: Variable, length: number): number =>
  Math.ceil((type.fixedBytes + type.stride * length) / 4) * 4;

function fill(
  variable: Variable,
  length: number,
  next: (scalar: Scalar, atomic: boolean) => number,
): Bytes {
  const bytes = new Uint8Array(bytesFor(variable, length));
  const view = new DataView(bytes.buffer);
  forEachNumber(variable.type.layout, length, (offset, scalar, atomic) =>
    writeNumber(view, offset, scalar, next(scalar, atomic)),
  );
  return bytes;
}

/** Floats in [0, 1), integers in [0, `bound`) so that they can be indices, and atomics at zero. */
export function seededContents(
  variable: Variable,
  length: number,
  { seed, stream, bound }: { seed: number; stream: string; bound: number },
): Bytes {
  const random = seededRandom(seed, stream);
  return fill(variable, length, (scalar, atomic) =>
    atomic ? 0 : isInteger(scalar) ? Math.floor(random() * bound) : random(),
  );
}

/** Bytes go in as they are. Any other typed array is a list of numbers. */
const isRaw = (data: ArrayBufferView): boolean =>
  dtypeOf(data) === 'uint8' || !('BYTES_PER_ELEMENT' in data);

/** The length of the runtime-sized array that `data` fills. */
export function lengthOfData(variable: Variable, data: ArrayBufferView): number {
  const { name, type } = variable;
  if (!isRaw(data) && !dtypeOf(data)) {
    throw new LaneworkError(
      'dtype',
      `the data for ${name} must be numbers of up to 32 bits, or float64.`,
    );
  }
  const [unit, given, fixed, each] = isRaw(data)
    ? ['bytes', data.byteLength, type.fixedBytes, type.stride]
    : ['numbers', (data as TypedArray).length, numbersIn(type.layout, 0), numbersPerElement(type)];
  const length = each ? (given - fixed) / each : 0;
  if (each ? Number.isInteger(length) && length >= 1 : given === fixed) return length;
  const wanted = each ? `${fixed ? `${fixed} and then ` : ''}a multiple of ${each}` : fixed;
  throw new LaneworkError(
    'shape',
    `${name} is ${type.text}, which takes ${wanted} ${unit}, but its data has ${given}.`,
  );
}

/** `data` as the variable's type lays it out, with padding where WGSL requires it. */
export function givenContents(variable: Variable, length: number, data: ArrayBufferView): Bytes {
  if (isRaw(data)) {
    const bytes = new Uint8Array(bytesFor(variable, length));
    bytes.set(bytesOf(data));
    return bytes;
  }
  let index = 0;
  return fill(variable, length, (scalar) => {
    const value = (data as TypedArray)[index++];
    if (isInteger(scalar) && !holds(scalar === 'u32' ? 'uint32' : 'int32', value)) {
      throw new LaneworkError(
        'dtype',
        `${variable.name} takes ${scalar}, but number ${index - 1} of its data is ${value}.`,
      );
    }
    return value;
  });
}
