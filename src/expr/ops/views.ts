// Views copy nothing. A view of a tensor is again an input node, so it can be assigned to.
import { flatten as flattenData } from '../../tensor/host-data.js';
import { reshapeLayout, type Layout } from '../../tensor/layout.js';
import {
  broadcastShapes,
  checkAxes,
  checkAxis,
  checkLimits,
  checkShape,
  differ,
  formatShape,
  isUnstorable,
  itemsOf,
  pick,
  range,
  sameShape,
  shapeError,
  sizeOf,
  type Shape,
} from '../../tensor/shape.js';
import { inputOf, iota, weakNumbers } from '../leaves.js';
import { makeNode, type AxisMap, type Node, type NodeOf } from '../node.js';
import { cast, commonDType } from '../promotion.js';

/** A view of a constant list stays weakly typed, so that it keeps its full precision. */
function withLayout(x: NodeOf<'input'>, layout: Layout): Node {
  if (!x.weak || !(sizeOf(layout.shape) <= x.weak.length)) return inputOf(x.source, layout);
  const { shape, strides: stride, offset } = layout;
  return weakNumbers(
    Array.from(flattenData('view', { data: x.weak, shape, stride, offset }).values),
    shape,
  );
}

export function view(x: Node, shape: Shape, axes: readonly AxisMap[]): Node {
  const unchanged = (map: AxisMap, axis: number): boolean =>
    map.axis === axis && map.start === 0 && map.step === 1 && shape[axis] === x.shape[axis];
  if (shape.length === axes.length && axes.every(unchanged)) return x;
  if (x.kind !== 'input') {
    return makeNode({ kind: 'view', shape, axes, dtype: x.dtype }, [cast(x, x.dtype)]);
  }
  const strides = shape.map(() => 0);
  let offset = x.offset;
  axes.forEach(({ start, step, axis }, from) => {
    offset += start * x.strides[from];
    if (axis !== undefined) strides[axis] += step * x.strides[from];
  });
  return withLayout(x, { shape, strides, offset });
}

/** A view whose source axis i is its own axis `positions[i]`. Its other axes repeat. */
export function placeAxes(x: Node, shape: Shape, positions: readonly number[]): Node {
  const axes = positions.map((axis, from) =>
    x.shape[from] === 1 && shape[axis] !== 1 ? { start: 0, step: 0 } : { start: 0, step: 1, axis },
  );
  return view(x, shape, axes);
}

/** A vector as an array of `rank` axes that varies only along `axis`. */
export const alongAxis = (vector: Node, axis: number, rank: number): Node =>
  placeAxes(
    vector,
    range(rank).map((i) => (i === axis ? vector.shape[0] : 1)),
    [axis],
  );

/** Each position along one axis of `shape`, to broadcast against it. */
export const coordinate = (shape: Shape, axis: number): Node =>
  alongAxis(iota([shape[axis]]), axis, shape.length);

export function transpose(x: Node, given?: unknown): Node {
  const order = checkAxes('transpose', given, x.shape);
  if (given === undefined || given === null) order.reverse();
  if (order.length !== x.shape.length) {
    throw shapeError('transpose', `[${order}] must list each axis of ${formatShape(x.shape)}.`);
  }
  const positions = x.shape.map((_, from) => order.indexOf(from));
  return placeAxes(x, pick(x.shape, order), positions);
}

export function moveAxis(x: Node, from: number, to: number): Node {
  const order = range(x.shape.length).filter((axis) => axis !== from);
  order.splice(to, 0, from);
  return transpose(x, order);
}

export function insertAxis(x: Node, at: number): Node {
  const shape = [...x.shape.slice(0, at), 1, ...x.shape.slice(at)];
  const positions = x.shape.map((_, axis) => (axis < at ? axis : axis + 1));
  return placeAxes(x, shape, positions);
}

export function broadcastTo(x: Node, shape: Shape, operation = 'broadcastTo'): Node {
  if (!x.dynamic && sameShape(x.shape, shape) && sizeOf(shape) >= 0) return x;
  const added = shape.length - x.shape.length;
  if (added < 0 || x.shape.some((n, axis) => differ(n, 1) && differ(n, shape[axis + added]))) {
    const message = `cannot broadcast ${formatShape(x.shape)} to ${formatShape(shape)}.`;
    throw shapeError(operation, message);
  }
  const positions = x.shape.map((_, axis) => axis + added);
  return placeAxes(x, shape, positions);
}

/** `length` elements along one axis, `step` apart. */
export function narrow(x: Node, along: number, start: number, length: number, step = 1): Node {
  const shape = x.shape.map((n, axis) => (axis === along ? length : n));
  const axes = shape.map((_, axis) =>
    axis === along ? { start, step, axis } : { start: 0, step: 1, axis },
  );
  return view(x, shape, axes);
}

export function flip(x: Node, axis: unknown): Node {
  return checkAxes('flip', axis, x.shape).reduce(
    (node, along) => narrow(node, along, x.shape[along] - 1, x.shape[along], -1),
    x,
  );
}

/** A table of pairs has no flat index, so it can only gain and lose axes of length 1. */
function withUnitAxes(x: Node, shape: Shape): Node {
  const long = (of: Shape): number[] => range(of.length).filter((axis) => of[axis] !== 1);
  const [from, to] = [long(x.shape), long(shape)];
  if (!sameShape(pick(x.shape, from), pick(shape, to)))
    checkLimits('To merge or split axes', x.shape);
  const axes = x.shape.map((n, axis) => ({
    start: 0,
    step: Number(n !== 1),
    axis: to[from.indexOf(axis)],
  }));
  return view(x, shape, axes);
}

export function reshape(x: Node, shape: Shape): Node {
  if (!x.dynamic && sameShape(x.shape, shape)) return x;
  if (isUnstorable(x.shape)) return withUnitAxes(x, shape);
  const layout = x.kind === 'input' && reshapeLayout(x, shape);
  if (layout) return withLayout(x, layout);
  const source = x.kind === 'reshape' ? x.inputs[0] : cast(x, x.dtype);
  return makeNode({ kind: 'reshape', shape, dtype: x.dtype }, [source]);
}

export const flatten = (x: Node): Node => reshape(x, [sizeOf(x.shape)]);

/** Takes a user's shape, in which one size may be -1. */
export function reshapeTo(x: Node, given: unknown): Node {
  const sizes = itemsOf(given);
  const free = sizes.indexOf(-1);
  const known = checkShape('reshape', free < 0 ? sizes : sizes.with(free, 1));
  const size = sizeOf(x.shape);
  const rest = sizeOf(known);
  if (free < 0 ? differ(size, rest) : rest === 0 || size % rest > 0) {
    const message = `the ${size} elements of ${formatShape(x.shape)} do not fill`;
    throw shapeError('reshape', `${message} [${sizes.join(', ')}].`);
  }
  return reshape(x, free < 0 ? known : known.with(free, size / rest));
}

export function concat(parts: readonly Node[], given: unknown, operation = 'concat'): Node {
  if (parts.length === 0) throw shapeError(operation, 'the list is empty.');
  const axis = checkAxis(operation, given, parts[0].shape);
  const dtype = commonDType(operation, parts);
  const length = parts.reduce((sum, part) => sum + part.shape[axis], 0);
  const shape = parts[0].shape.with(axis, length);
  for (const { shape: other } of parts) {
    if (other.length !== shape.length || !sameShape(other.with(axis, length), shape)) {
      const pair = `${formatShape(parts[0].shape)} and ${formatShape(other)}`;
      throw shapeError(operation, `${pair} must agree on every axis but ${axis}.`);
    }
  }
  const filled = parts.filter((part) => part.shape[axis] !== 0).map((part) => cast(part, dtype));
  if (filled.length < 2) return filled[0] ?? cast(parts[0], dtype);
  return makeNode({ kind: 'concat', axis, shape, dtype }, filled);
}

export function stack(parts: readonly Node[], given: unknown): Node {
  const shape = broadcastShapes(
    'stack',
    parts.map((part) => part.shape),
  );
  const axis = checkAxis('stack', given, [...shape, parts.length]);
  const dtype = commonDType('stack', parts);
  const slabs = parts.map((part) => insertAxis(broadcastTo(cast(part, dtype), shape), axis));
  return concat(slabs, axis, 'stack');
}

/** One element of a vector, with no axes. */
export const elementAt = (vector: Node, index: number): Node =>
  reshape(narrow(vector, 0, index, 1), []);
