// Arrays and masks that are computed from each element's position.
import { holds } from '../../tensor/dtype.js';
import {
  broadcastShapes,
  checkShape,
  formatShape,
  shapeError,
  type Shape,
} from '../../tensor/shape.js';
import { constant, iota } from '../leaves.js';
import type { Node } from '../node.js';
import { cast, dtypeError } from '../promotion.js';
import { diagonal } from './axes.js';
import { extend } from './edges.js';
import { op, where } from './elementwise.js';
import { alongAxis, broadcastTo, coordinate, flatten } from './views.js';

/** Compares each element's diagonal, which is its column less its row, with diagonal `k`. */
function onDiagonals(shape: Shape, comparison: 'le' | 'eq' | 'ge', k: number): Node {
  const [row, column] = [2, 1].map((fromEnd) => coordinate(shape, shape.length - fromEnd));
  return op(comparison, op('sub', column, row), k);
}

export const eye = (rows: number, columns: number, k: number): Node =>
  onDiagonals(checkShape('eye', [rows, columns]), 'eq', k);

/** `tril` keeps the diagonals up to `k`, and `triu` those from it on. A vector is each row of a square. */
export function triangle(operation: string, x: Node, k: number): Node {
  if (x.shape.length === 0) throw shapeError(operation, 'it needs a matrix, not one number.');
  const shape = x.shape.length === 1 ? [x.shape[0], x.shape[0]] : x.shape;
  return where(onDiagonals(shape, operation === 'tril' ? 'le' : 'ge', k), x, constant(0, x.dtype));
}

export function diag(x: Node, k: number): Node {
  if (x.shape.length === 2) return diagonal('diag', x, k, [0, 1]);
  if (x.shape.length !== 1)
    throw shapeError('diag', `it needs a vector or a matrix, not ${formatShape(x.shape)}.`);
  const side = x.shape[0] + Math.abs(k);
  if (x.shape[0] === 0) return constant(0, x.dtype, [side, side]);
  const byColumn = extend(x, 0, Math.min(0 - k, 0), side, 'edge');
  return where(onDiagonals([side, side], 'eq', k), byColumn, constant(0, x.dtype));
}

export function meshgrid(arrays: readonly Node[], swapsFirstTwo: boolean, sparse: boolean): Node[] {
  const rank = arrays.length;
  const lines = arrays.map((x, i) =>
    alongAxis(flatten(x), swapsFirstTwo && rank > 1 && i < 2 ? 1 - i : i, rank),
  );
  return sparse ? lines : broadcastAll('meshgrid', lines);
}

export function broadcastAll(operation: string, arrays: readonly Node[]): Node[] {
  const shape = broadcastShapes(
    operation,
    arrays.map((x) => x.shape),
  );
  return arrays.map((x) => broadcastTo(x, shape));
}

export function arange(start: number, stop: number, step: number): Node {
  if (step === 0 || ![start, stop, step].every(Number.isFinite)) {
    throw shapeError('arange', `cannot count from ${start} to ${stop} in steps of ${step}.`);
  }
  const shape = checkShape('arange', Math.max(0, Math.ceil((stop - start) / step)));
  const whole = [start, stop, step].every(Number.isInteger);
  if (whole && ![start, step, start + (shape[0] - 1) * step].every((n) => holds('int32', n))) {
    throw dtypeError('arange', `${start} to ${stop} does not fit int32. Scale a float64 arange.`);
  }
  const positions = cast(iota(shape), whole ? 'int32' : 'float32');
  return whole && start === 0 && step === 1
    ? positions
    : op('add', op('mul', positions, step), start);
}
