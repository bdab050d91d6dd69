// Operations on stacks of matrices, real or complex, from which the blocked algorithms are built.
import { conj } from '../expr/complex/functions.js';
import { bilinear, componentwise } from '../expr/complex/parts.js';
import { constant, iota, pin } from '../expr/leaves.js';
import { leavesOf } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { diagonal } from '../expr/ops/axes.js';
import { op } from '../expr/ops/elementwise.js';
import { gather } from '../expr/ops/gather.js';
import { eye, triangle } from '../expr/ops/grids.js';
import { matmul } from '../expr/ops/products.js';
import { any, extremum } from '../expr/ops/reductions.js';
import { broadcastTo, concat, moveAxis, narrow, reshape } from '../expr/ops/views.js';
import { cast } from '../expr/promotion.js';
import { sizeOf, type Shape } from '../tensor/shape.js';

/** The side of a block. Its factorization is one unit's, and the rest of a step is a product. */
export const BLOCK = 32;

export const batchOf = ({ shape }: Node): Shape => shape.slice(0, -2);
export const sidesOf = ({ shape }: Node): Shape => shape.slice(-2);
/** The axis of the rows. That of the columns is the next. */
const rowAxis = ({ shape }: Node): number => shape.length - 2;

/** A linear function of one real array, on a complex one too. */
export const onParts = (x: Node, change: (part: Node) => Node): Node => componentwise([x], change);

const between = (x: Node, axis: number, from: number, to = x.shape[axis]): Node =>
  onParts(x, (part) => narrow(part, axis, from, to - from));

export const rowsOf = (x: Node, from: number, to?: number): Node =>
  between(x, rowAxis(x), from, to);

export const columnsOf = (x: Node, from: number, to?: number): Node =>
  between(x, rowAxis(x) + 1, from, to);

export const above = (...parts: Node[]): Node => componentwise(parts, (...all) => concat(all, -2));
export const beside = (...parts: Node[]): Node => componentwise(parts, (...all) => concat(all, -1));

export const transposed = (x: Node): Node =>
  onParts(x, (part) => moveAxis(part, rowAxis(x), rowAxis(x) + 1));

export const adjoint = (x: Node): Node => conj(transposed(x));
export const reshaped = (x: Node, shape: Shape): Node => onParts(x, (part) => reshape(part, shape));

export const stacked = (x: Node, batch: Shape): Node =>
  onParts(x, (part) => broadcastTo(part, [...batch, ...sidesOf(x)]));

/** Stored, so that a chain of blocked steps is not fused into each of its readers. */
export const stored = (x: Node): Node => onParts(x, pin);

export const times = (a: Node, b: Node): Node => bilinear(a, b, matmul);
export const minus = (a: Node, b: Node): Node => componentwise([a, b], (x, y) => op('sub', x, y));
/** Entry by entry. */
export const scaled = (a: Node, b: Node): Node => bilinear(a, b, (x, y) => op('mul', x, y));

export const zerosLike = (x: Node, rows: number, columns: number): Node =>
  constant(0, x.dtype, [...batchOf(x), rows, columns]);

export const identityLike = (x: Node, rows: number, columns = rows): Node =>
  stacked(cast(eye(rows, columns, 0), x.dtype), batchOf(x));

export const lowerOf = (x: Node, k = 0): Node => onParts(x, (part) => triangle('tril', part, k));
export const upperOf = (x: Node, k = 0): Node => onParts(x, (part) => triangle('triu', part, k));

export const diagonalOf = (x: Node): Node =>
  onParts(x, (part) => diagonal('diagonal', part, 0, [-2, -1]));

/** The rows of each matrix that `order`, a stack of vectors, names. */
export function rowsAt(x: Node, order: Node): Node {
  const [batch, [rows, columns]] = [batchOf(x), sidesOf(x)];
  const places = op('add', order, op('mul', iota([...batch, 1]), rows));
  return onParts(x, (part) => gather(reshape(part, [sizeOf(batch) * rows, columns]), places));
}

/** Within a factor of each modulus, and NaN if a part is. */
export const largestPart = (x: Node): Node =>
  leavesOf(x)
    .map((part) => op('abs', part))
    .reduce((a, b) => op('maximum', a, b));

/** That of each matrix. */
export const largestEntry = (x: Node, keepdims = false): Node =>
  extremum('max', largestPart(x), { axes: [rowAxis(x), rowAxis(x) + 1], keepdims });

export const holdsNan = (x: Node): Node => op('isnan', largestEntry(x));

/** For each vector of a stack. */
export const holdsZero = (x: Node): Node =>
  any(op('eq', largestPart(x), 0), { axes: [x.shape.length - 1] });
