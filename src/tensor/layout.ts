import { pick, range, sizeOf, type Shape } from './shape.js';

/** Where a view's elements lie in flat storage, counted in elements. */
export interface Layout {
  readonly shape: Shape;
  readonly strides: readonly number[];
  readonly offset: number;
}

export function rowMajor(shape: Shape): Layout {
  return { shape, strides: shape.map((_, axis) => sizeOf(shape.slice(axis + 1))), offset: 0 };
}

/** Every position along `axes`, as coordinates for all of `shape`. */
export function positionsAlong(shape: Shape, axes: readonly number[]): number[][] {
  const { strides } = rowMajor(pick(shape, axes));
  return range(sizeOf(pick(shape, axes))).map((flat) =>
    shape.map((n, axis) =>
      axes.includes(axis) ? Math.floor(flat / strides[axes.indexOf(axis)]) % n : 0,
    ),
  );
}

export function isContiguous({ shape, strides }: Layout): boolean {
  let expected = 1;
  for (let axis = shape.length - 1; axis >= 0; expected *= shape[axis--]) {
    if (shape[axis] !== 1 && strides[axis] !== expected) return false;
  }
  return true;
}

/** Whether the view is all of a storage of `length` elements, in order. */
export function isWhole(layout: Layout, length: number): boolean {
  return layout.offset === 0 && sizeOf(layout.shape) === length && isContiguous(layout);
}

/** The lowest and the highest element that a non-empty view touches. */
export function extentOf({ shape, strides, offset }: Layout): { first: number; last: number } {
  const extent = { first: offset, last: offset };
  for (let axis = 0; axis < shape.length; axis++) {
    const reach = strides[axis] * (shape[axis] - 1);
    if (strides[axis] < 0) extent.first += reach;
    else extent.last += reach;
  }
  return extent;
}

const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));

/** False only when the two views certainly share no element. */
export function mayOverlap(a: Layout, b: Layout): boolean {
  const ofA = extentOf(a);
  const ofB = extentOf(b);
  if (ofA.last < ofB.first || ofB.last < ofA.first) return false;
  const moving = ({ shape, strides }: Layout): number[] => strides.filter((_, i) => shape[i] > 1);
  const period = [...moving(a), ...moving(b)].reduce(gcd, 0);
  return period === 0 || (a.offset - b.offset) % period === 0;
}

/** The same elements under a new shape, where strides can express that. */
export function reshapeLayout(layout: Layout, shape: Shape): Layout | undefined {
  if (isContiguous(layout) || sizeOf(shape) === 0) {
    return { ...rowMajor(shape), offset: layout.offset };
  }
  const strides = new Array<number>(shape.length);
  let source = layout.shape.length - 1;
  // The evenly spaced run of source elements that the next axes are cut from.
  let runLength = 1;
  let runStride = 1;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    for (; runLength % shape[axis] !== 0; runLength *= layout.shape[source--]) {
      if (layout.shape[source] === 1) continue;
      if (runLength === 1) runStride = layout.strides[source];
      else if (layout.strides[source] !== runStride * runLength) return undefined;
    }
    strides[axis] = runStride;
    runStride *= shape[axis];
    runLength /= shape[axis];
  }
  return { shape, strides, offset: layout.offset };
}
