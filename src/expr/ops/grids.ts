// Arrays and masks that are computed from each element's position.
import { doubleWordProduct, twoSum } from '../../ir/math/float.js';
import { select } from '../../ir/value.js';
import { holds, isFloat, type DType } from '../../tensor/dtype.js';
import {
  broadcastShapes,
  checkShape,
  formatShape,
  shapeError,
  type Shape,
} from '../../tensor/shape.js';
import { constant, iota } from '../leaves.js';
import type { Node, Operation } from '../node.js';
import { applied, cast, castNumbers, dtypeError, floatDType } from '../promotion.js';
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

/** start + i * step in float32, from double words, so that only the result is rounded. */
const along: Operation = {
  name: 'along a line',
  cost: 10,
  codeSize: 40,
  lower(i, start, startLow, step, stepLow) {
    const [whole, rest] = [i.and(-4096), i.and(4095)].map((part) => part.convert('f32'));
    const [product, productLow] = doubleWordProduct(twoSum(whole, rest), [step, stepLow]);
    const [sum, sumLow] = twoSum(start, product);
    const value = sum.add(sumLow.add(productLow).add(startLow).rounded());
    // What is left where the line crosses zero is the error of the double words.
    return select(value.abs().lt(start.abs().mul(2 ** -44)), 0, value);
  },
};

/** The points are along a new first axis. The ends broadcast. */
export function linspace(
  from: Node,
  to: Node,
  count: number,
  endpoint: boolean,
  dtype: DType,
): Node {
  const ends = broadcastShapes('linspace', [from.shape, to.shape]);
  const shape = [count, ...ends];
  const i = coordinate(shape, 0);
  const precision = dtype === 'float64' ? dtype : floatDType([from, to]);
  const [start, stop] = [from, to].map((end) =>
    end.weak && !end.retyped ? end : cast(end, precision),
  );
  const steps = Math.max(count - Number(endpoint), 1);
  // Halved, the span cannot overflow.
  const half = op('div', op('sub', op('mul', stop, 0.5), op('mul', start, 0.5)), steps);
  const words = (x: Node): Node[] => [
    cast(x, 'float32'),
    x.weak ? castNumbers(x, 'float32', (n) => n - Math.fround(n) || 0) : constant(0, 'float32'),
  ];
  const line =
    precision === 'float64'
      ? op('add', op('mul', cast(i, precision), half), op('mul', start, 0.5))
      : applied(along, precision, [i, ...words(op('mul', start, 0.5)), ...words(half)]);
  const doubled = op('add', line, line);
  const points = endpoint && count > 1 ? where(op('eq', i, count - 1), stop, doubled) : doubled;
  return cast(isFloat(dtype) ? points : op('floor', points), dtype);
}
