import { bytesOf, complexDType, type DType, isFloat, type TypedArray } from '../../tensor/dtype.js';
import { formatShape, sizeOf } from '../../tensor/shape.js';
import { damagedError } from '../columns/damage.js';
import {
  byteSizeOf,
  is64Bit,
  narrowDType,
  type NumberDecoder,
  numberDecoder,
  type PlainType,
} from '../columns/numbers.js';
import { allFit, contains } from '../columns/promote.js';
import { Scratch } from '../columns/scratch.js';
import {
  checkComplexity,
  checkSize,
  checkValues,
  formatError,
  type Input,
  npyInputOf,
  type NpyOptions,
  plural,
  quote,
  showCount,
} from '../input.js';
import { type OpenFile, readFully } from '../file.js';
import { rowsWithin } from '../rows.js';
import type { RowSource } from '../source.js';
import { shortFloatDecoder, shortFloats, typeNames } from './dtypes.js';
import { findTensor, readHeader } from './header.js';

/** The options of the reader of safetensors files. */
export interface SafetensorsOptions extends NpyOptions {
  /** The tensor's name. It may be left out if the file has only one. */
  array?: string;
}

/** How a tensor's numbers are stored. A complex element is two of them. */
interface Storage {
  /** Absent for a float that is widened to float32. */
  type?: PlainType;
  size: number;
  decode: NumberDecoder;
}

/** The numbers that are converted at once. */
const runLength = 2 ** 17;

function storageOf(input: Input, dtype: string): Storage {
  const short = shortFloats.get(dtype);
  if (short) return { size: short.size, decode: shortFloatDecoder(short.size, short.toNumber) };
  const names = Object.keys(typeNames) as (keyof typeof typeNames)[];
  const name = names.find((known) => typeNames[known] === dtype);
  if (!name) throw formatError(input, `cannot read the dtype ${quote(dtype)}. Save it as F32.`);
  const type = name === 'complex64' ? 'float32' : name;
  return { type, size: byteSizeOf(type), decode: numberDecoder(input, type) };
}

/**
 * Opens one tensor of a safetensors file, which is left open. Rising rows are read at rising
 * positions. Opening reads the header, and for 64-bit integers with no `dtype` the tensor too.
 */
export async function openSafetensors(
  file: OpenFile,
  options: SafetensorsOptions = {},
): Promise<RowSource> {
  const whole = npyInputOf('openSafetensors', options);
  const entries = await readHeader(whole, file);
  const { name, shape, start, end, dtype: typeName } = findTensor(whole, entries, options.array);
  const label = `${whole.name}:${quote(name).slice(1, -1)}`;
  const input = entries.length > 1 ? { ...whole, name: label } : whole;

  const { type, size, decode } = storageOf(input, typeName);
  const isComplex = typeName === typeNames.complex64;
  checkComplexity(input, isComplex);
  const [rows = 1, ...rowShape] = shape;
  const width = sizeOf(rowShape) * (isComplex ? 2 : 1);
  if (rows * width * size !== end - start) {
    throw damagedError(
      input,
      `shape ${formatShape(shape.slice(0, 32))} of ${typeName} needs ${plural(rows * width * size, 'byte')}, and it has ${showCount(end - start)}`,
    );
  }
  const narrow = type ? narrowDType(type) : 'float32';
  checkSize(input, [1, ...rowShape], input.dtype ?? narrow);

  const scratch = new Scratch();
  async function* runs(first: number, count: number): AsyncGenerator<[TypedArray, number]> {
    for (let at = first; at < first + count; at += runLength) {
      const bytes = scratch.take('uint8', Math.min(runLength, first + count - at) * size);
      await readFully(input, file, bytes, start + at * size);
      yield [decode(bytes), at];
    }
  }

  async function chooseDType(): Promise<DType> {
    if (!is64Bit(type)) return narrow;
    for await (const [values] of runs(0, rows * width))
      if (!allFit(narrow, values)) return 'float64';
    return narrow;
  }
  const dtype = input.dtype ?? (await chooseDType());
  const isDirect = type === dtype && dtype !== 'bool';
  const mayNotFit = !contains(dtype, is64Bit(type) ? 'float64' : narrow);

  async function read(row: number, most: number, into: TypedArray): Promise<number> {
    const count = rowsWithin(rows, row, most);
    const first = row * width;
    if (isDirect) {
      await readFully(input, file, bytesOf(into.subarray(0, count * width)), start + first * size);
      return count;
    }
    for await (const [values, at] of runs(first, count * width)) {
      if (mayNotFit && (isFloat(dtype) || !allFit(dtype, values)))
        checkValues(input, values, dtype, at);
      into.set(values, at - first);
    }
    return count;
  }

  return {
    name: input.name,
    dtype: isComplex ? complexDType(dtype) : dtype,
    shape,
    access: 'random',
    // A run as stored and as decoded, and the table of a short float.
    heldBytes: isDirect ? 0 : 18 * Math.min(runLength, rows * width) + 2 ** 18,
    read,
  };
}
