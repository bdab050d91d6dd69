// Turns what users hold on the host into row-major typed arrays.
import { LaneworkError } from '../errors.js';
import {
  bytesPerElement,
  dtypeOf,
  formatBytes,
  isComplexDType,
  isFloat,
  newArray,
  rangeOf,
  type DType,
  type TypedArray,
} from './dtype.js';
import { extentOf, isContiguous, type Layout } from './layout.js';
import { checkShape, formatShape, MAX_RANK, shapeError, sizeOf, type Shape } from './shape.js';

const MAX_BYTES = 2 ** 32;
/** An engine dies, with no error to catch, when a plain array outgrows its heap. */
export const MAX_LISTED = 2 ** 25;

/** A number or a boolean, or arrays of them nested to any depth. */
export type NestedNumbers = number | boolean | readonly NestedNumbers[];

/** A strided view in the form that the `ndarray` package uses. */
export interface Strided<Data = ArrayLike<number>> {
  /** The flat memory. */
  readonly data: Data;
  /** The length of each axis. */
  readonly shape: readonly number[];
  /** For each axis, how many elements of `data` one step along it moves. */
  readonly stride: readonly number[];
  /** The index in `data` of the first element. */
  readonly offset: number;
}

/** An ImageData, or any object like one. It becomes uint8 `[height, width, 4]`. */
export interface Pixels {
  /** The red, green, blue and alpha of each pixel, row by row. */
  readonly data: Uint8ClampedArray;
  /** The pixels in a row. */
  readonly width: number;
  /** The number of rows. */
  readonly height: number;
}

/** Anything that a tensor can be made from. */
export type HostData = TypedArray | Uint8ClampedArray | NestedNumbers | Strided | Pixels;

/** Row-major values, and the dtype that they have unless one is asked for. */
export interface Flat {
  readonly values: ArrayLike<number>;
  readonly shape: Shape;
  readonly dtype: DType;
  /** The data says that it is complex. The last axis of `shape` is then the two parts. */
  readonly isComplex?: boolean;
}

/** One number by the rules of `astype`, ready to be put in a typed array. */
export function castNumber(value: number, dtype: DType): number {
  if (isFloat(dtype)) return value;
  if (dtype === 'bool') return Number(value !== 0);
  const { min, max } = rangeOf(dtype);
  return Math.min(Math.max(Math.trunc(value), min), max) || 0;
}

export function castValues({ values, dtype: from }: Flat, dtype: DType): TypedArray {
  const source = dtypeOf(values);
  if (source === dtype || (source === 'uint8' && from === dtype)) return values as TypedArray;
  const result = newArray(dtype, values.length);
  const wraps = source !== undefined && !isFloat(source) && dtype !== 'bool';
  if (wraps || isFloat(dtype)) result.set(values);
  else for (let i = 0; i < values.length; i++) result[i] = castNumber(values[i], dtype);
  return result;
}

function notNumbers(operation: string, value: unknown): LaneworkError {
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  const hint = kind.startsWith('Big')
    ? ' Convert 64-bit integers to int32 or float64 first.'
    : /Image|Canvas|Video|Texture/.test(kind)
      ? ' Use cx.image.'
      : '';
  return new LaneworkError('dtype', `${operation}: expected numbers, but got ${kind}.${hint}`);
}

const isList = (item: unknown): item is ArrayLike<unknown> =>
  Array.isArray(item) || dtypeOf(item) !== undefined;

/** The sizes that nested arrays start with. Too many are refused before any is visited. */
export function nestedSizes(operation: string, data: unknown): number[] {
  const sizes: number[] = [];
  for (let item = data; isList(item) && sizes.length <= MAX_RANK; item = item[0]) {
    sizes.push(item.length);
  }
  if ((sizeOf(sizes) || sizeOf(sizes.filter(Boolean))) <= MAX_LISTED) return sizes;
  const message = `${formatShape(sizes)} is past the limit of ${MAX_LISTED} for plain arrays.`;
  throw new LaneworkError('limit', `${operation}: ${message} Make a tensor from one typed array.`);
}

export function flattenNested(operation: string, data: unknown): Flat {
  const shape = checkShape(operation, nestedSizes(operation, data));
  const values: number[] = [];
  let allBooleans = sizeOf(shape) > 0;
  const visit = (item: unknown, axis: number): void => {
    if (isList(item) ? item.length !== shape[axis] : axis < shape.length) {
      const expected = formatShape(shape);
      throw shapeError(operation, `the nested arrays are ragged: they start as ${expected}.`);
    }
    if (isList(item)) {
      for (let i = 0; i < item.length; i++) visit(item[i], axis + 1);
      return;
    }
    if (typeof item !== 'number' && typeof item !== 'boolean') throw notNumbers(operation, item);
    allBooleans &&= typeof item === 'boolean';
    values.push(Number(item));
  };
  visit(data, 0);
  return { values, shape, dtype: allBooleans ? 'bool' : 'float32' };
}

function gather(data: ArrayLike<number>, layout: Layout, into: TypedArray): TypedArray {
  const { shape, strides } = layout;
  let next = 0;
  const copy = (axis: number, from: number): void => {
    const [count, stride] = [shape[axis] ?? 1, strides[axis] ?? 0];
    if (axis < shape.length - 1) for (let i = 0; i < count; i++) copy(axis + 1, from + i * stride);
    else for (let i = 0; i < count; i++) into[next++] = data[from + i * stride];
  };
  copy(0, layout.offset);
  return into;
}

function flattenStrided(operation: string, view: Strided): Flat {
  if ('dtype' in view && isComplexDType(view.dtype)) {
    const [shape, stride] = [
      [...view.shape, 2],
      [...view.stride.map((step) => 2 * step), 1],
    ];
    const pairs = { data: view.data, shape, stride, offset: 2 * (view.offset ?? 0) };
    return { ...flattenStrided(operation, pairs), isComplex: true };
  }
  const shape = checkShape(operation, Array.from(view.shape));
  const layout = { shape, strides: Array.from(view.stride), offset: view.offset ?? 0 };
  const typed = dtypeOf(view.data);
  if (!typed && !Array.isArray(view.data)) throw notNumbers(operation, view.data);
  const data = typed ? view.data : flattenNested(operation, view.data).values;
  const marked = typed === 'uint8' && 'dtype' in view && view.dtype === 'bool';
  const dtype = marked ? 'bool' : (typed ?? 'float32');
  const size = sizeOf(shape);
  if (size === 0) return { values: newArray(dtype, 0), shape, dtype };

  const { first: low, last: high } = extentOf(layout);
  const whole = [...layout.strides, layout.offset].every(Number.isInteger);
  if (!whole || layout.strides.length !== shape.length || low < 0 || high >= data.length) {
    const given = `strides ${formatShape(layout.strides)} and offset ${layout.offset}`;
    const message = `${formatShape(shape)} with ${given} does not fit ${data.length} elements.`;
    throw shapeError(operation, message);
  }
  // With a stride of 0 a few bytes can claim any size, which must be refused before it is copied.
  const bytes = size * bytesPerElement(typed ?? 'float64');
  if (bytes > MAX_BYTES) {
    const message = `${formatBytes(bytes)} is past the limit of ${formatBytes(MAX_BYTES)} for one array.`;
    throw new LaneworkError('limit', `${operation}: ${message}`);
  }
  const values =
    typed && isContiguous(layout)
      ? (data as TypedArray).subarray(low, low + size)
      : gather(data, layout, newArray(typed ?? 'float64', size));
  return { values, shape, dtype };
}

/** May share memory with `data`. */
export function flatten(operation: string, data: HostData): Flat {
  const dtype = dtypeOf(data);
  if (dtype) {
    const values = data as TypedArray;
    return { values, shape: checkShape(operation, values.length), dtype };
  }
  if (typeof data === 'object' && data !== null && 'data' in data) {
    if ('stride' in data && 'shape' in data) return flattenStrided(operation, data);
    if ('width' in data) {
      return withShape(operation, flatten(operation, data.data), [data.height, data.width, 4]);
    }
  }
  return flattenNested(operation, data);
}

export function withShape(operation: string, flat: Flat, given: unknown): Flat {
  const shape = checkShape(operation, given);
  if (sizeOf(shape) !== flat.values.length) {
    const needs = `${formatShape(shape)} needs ${sizeOf(shape)} values`;
    throw shapeError(operation, `${needs}, but the data has ${flat.values.length}.`);
  }
  return { ...flat, shape };
}

/** Values that are the pairs of a complex array, with its shape and then 2. By default a vector is halved. */
export function asPairs(operation: string, flat: Flat, given: unknown): Flat {
  const { length } = flat.values;
  const own = flat.shape.length === 1 && !flat.isComplex ? [length / 2, 2] : flat.shape;
  const shape = given === undefined ? own : [...checkShape(operation, given), 2];
  if (shape.at(-1) === 2 && sizeOf(shape) === length && length % 2 === 0)
    return withShape(operation, flat, shape);
  const wanted = given === undefined ? 'a last axis of 2' : `${sizeOf(shape)} numbers`;
  const problem = `complex data is [re, im] pairs, so it needs ${wanted}, but this is ${formatShape(flat.shape)}.`;
  throw shapeError(operation, `${problem} To make real values complex, use astype.`);
}
