// The oracle's array: dense, row-major, on the host. Nothing in this folder imports the library's code.
import type { DType, TypedArray } from 'lanework';

export interface Plain {
  dtype: DType;
  shape: number[];
  data: TypedArray;
}

export const arrayTypes = {
  float32: Float32Array,
  float64: Float64Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int8: Int8Array,
  uint8: Uint8Array,
  bool: Uint8Array,
};

export const limits = {
  int32: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [0, 2 ** 32 - 1],
  int16: [-32768, 32767],
  uint16: [0, 65535],
  int8: [-128, 127],
  uint8: [0, 255],
  bool: [0, 1],
};

export const allDTypes = Object.keys(arrayTypes) as DType[];
export const isFloat = (dtype) => dtype === 'float32' || dtype === 'float64';
export const isPlain = (value): value is Plain => ArrayBuffer.isView(value?.data);
export const sizeOf = (shape) => shape.reduce((size, length) => size * length, 1);
export const range = (length) => new Array(length).fill(0).map((_, i) => i);
export const fromEnd = (index, length) => (index < 0 ? index + length : index);

/** Thrown where the specification asks for a LaneworkError with this code. */
export class Refusal extends Error {
  constructor(readonly code: string) {
    super(`the specification asks for a ${code} error`);
  }
}

/** Element i is `valueAt(i)`, rounded or wrapped by the typed array. */
export function fill(dtype, shape, valueAt): Plain {
  const data = new arrayTypes[dtype](sizeOf(shape));
  for (let i = 0; i < data.length; i++) data[i] = valueAt(i);
  return { dtype, shape, data };
}

export const plain = (dtype, values, shape = [values.length]) =>
  fill(dtype, shape, (i) => values[i]);

export function unravel(flat, shape) {
  const index = new Array(shape.length);
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    index[axis] = flat % shape[axis];
    flat = Math.floor(flat / shape[axis]);
  }
  return index;
}

export const at = (x: Plain, index) =>
  x.data[index.reduce((flat, i, axis) => flat * x.shape[axis] + i, 0)];

/** Like `fill`, with a coordinate for each axis. */
export const tabulate = (dtype, shape, valueAt) =>
  fill(dtype, shape, (flat) => valueAt(unravel(flat, shape)));

export function broadcastShapes(shapes) {
  const rank = Math.max(...shapes.map((shape) => shape.length));
  return range(rank).map((axis) => {
    const lengths = new Set(shapes.map((shape) => shape[axis - rank + shape.length] ?? 1));
    lengths.delete(1);
    if (lengths.size > 1) throw new Refusal('shape');
    return [...lengths][0] ?? 1;
  });
}
