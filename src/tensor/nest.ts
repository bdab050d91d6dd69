// Turns a row-major typed array into nested plain arrays.
import { LaneworkError } from '../errors.js';
import type { DType, TypedArray } from './dtype.js';
import { MAX_LISTED, type NestedNumbers } from './host-data.js';
import { formatShape, type Shape } from './shape.js';

/** An array takes about as much of the heap as this many numbers. */
const ITEMS_PER_ARRAY = 8;

/** An unknown length passes, so the shape must be checked again once it is known. */
export function checkNestable(operation: string, shape: Shape): void {
  let [arrays, elements] = [0, 1];
  for (const length of shape) [arrays, elements] = [arrays + elements, elements * length];
  if (elements + ITEMS_PER_ARRAY * arrays > MAX_LISTED) {
    const message = `${formatShape(shape)} is too large for plain arrays. Use read().`;
    throw new LaneworkError('limit', `${operation}: ${message}`);
  }
}

export function nest(data: TypedArray, shape: Shape, dtype: DType): NestedNumbers {
  let next = 0;
  const build = (axis: number): NestedNumbers => {
    if (axis === shape.length) return dtype === 'bool' ? data[next++] !== 0 : data[next++];
    const items: NestedNumbers[] = new Array(shape[axis]);
    for (let i = 0; i < items.length; i++) items[i] = build(axis + 1);
    return items;
  };
  return build(0);
}
