import { operand, operands } from '../expr/arguments.js';
import { leavesOf, tuple, withLeaves } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import * as axes from '../expr/ops/axes.js';
import { bySide, pad, roll, tile } from '../expr/ops/edges.js';
import { takeAlongAxis } from '../expr/ops/gather.js';
import { broadcastAll, diag, triangle } from '../expr/ops/grids.js';
import { repeat } from '../expr/ops/repeat.js';
import { flatten } from '../expr/ops/views.js';
import { shapeError } from '../tensor/shape.js';
import type { Declaration, Declarations, Options } from './operation.js';

/** One that gives a view, and whose method takes the first `positional` options by position. */
const viewing = (
  options: string[],
  positional: number,
  build: Declaration['build'],
): Declaration => ({
  operands: ['x'],
  options,
  positional,
  view: true,
  build,
});

const byDiagonal = (build: (o: Options, x: Node, k: number) => Node): Declaration => ({
  operands: ['x'],
  options: ['k'],
  positional: 1,
  build: (o, x) => build(o, x, o.integer('k', 0)),
});

const triangular = byDiagonal((o, x, k) => triangle(o.operation, x, k));

export const diagonalOptions = ['offset', 'axis1', 'axis2'];
export const diagonalOf = (o: Options, x: Node): Node =>
  axes.diagonal(o.operation, x, o.integer('offset', 0), [o.get('axis1') ?? 0, o.get('axis2') ?? 1]);

function padded(o: Options, x: Node): Node {
  const mode = o.choice('mode', 'constant', 'edge', 'reflect', 'symmetric', 'wrap');
  if (mode !== 'constant' && o.has('constantValues'))
    throw shapeError('pad', `constantValues is for the mode 'constant', not '${mode}'.`);
  const fill = bySide('constantValues', o.get('constantValues') ?? 0, x.shape.length).map((sides) =>
    [...new Set(sides)].map((value) => operand('pad', value)),
  );
  return pad(x, o.required('padWidth'), mode === 'constant' ? fill : mode);
}

export const rearranging: Declarations = {
  /**
   * Shifts the elements. Those that leave at one end come back at the other.
   * - `shift`: How far, towards the end. A list has one for each axis. It may be an integer
   *   expression.
   * - `axis`: The axis or axes. By default the flattened array is rolled, and keeps its shape.
   * @method (shift: number | Expr | readonly (number | Expr)[], options?: Pick<ReduceOptions, 'axis'>): Expr<D>
   * @example await cx.tensor([1, 2, 3, 4]).roll(1).read(); // [4, 1, 2, 3]
   */
  roll: {
    operands: ['x'],
    options: ['shift', 'axis'],
    positional: 1,
    build: (o, x) => roll(x, o.required('shift'), o.get('axis')),
  },
  /**
   * Extends each axis at both ends, by any width.
   * - `padWidth`: One width, `[before, after]`, or such a pair for each axis.
   * - `mode`: Past the end of `1 2 3`, `'edge'` gives `3 3`, `'reflect'` `2 1`, `'symmetric'` `3 2`
   *   and `'wrap'` `1 2`. The default is `'constant'`.
   * - `constantValues`: The constant, in any form that the width can take. By default 0. It is cast
   *   to the array's dtype.
   * @method (padWidth: number | readonly (number | readonly number[])[], options?: { mode?: 'constant' | 'edge' | 'reflect' | 'symmetric' | 'wrap'; constantValues?: AnyOperand | readonly (AnyOperand | readonly AnyOperand[])[] }): Expr<D>
   * @example await cx.tensor([1, 2, 3]).pad(2, { mode: 'reflect' }).read(); // [3, 2, 1, 2, 3, 2, 1]
   */
  pad: {
    operands: ['x'],
    options: ['padWidth', 'mode', 'constantValues'],
    positional: 1,
    build: padded,
  },
  /**
   * Repeats each element in its place.
   * - `repeats`: How often: one count, or one for each element along the axis. With an expression,
   *   the length is `null` until it is evaluated.
   * - `axis`: The axis to repeat along. By default the array is flattened.
   * @method (repeats: Operand, options?: AxisOption): Expr<D>
   * @example await cx.tensor([1, 2]).repeat([3, 1]).read(); // [1, 1, 1, 2]
   */
  repeat: {
    operands: ['x'],
    options: ['repeats', 'axis'],
    positional: 1,
    build: (o, x) => repeat(x, o.requiredNode('repeats'), o.get('axis')),
  },
  /**
   * Repeats the whole array.
   * - `reps`: The copies along each of the last axes. If there are more counts than axes, new axes
   *   come first.
   * @method (reps: number | readonly number[]): Expr<D>
   * @example await cx.tensor([1, 2]).tile(2).read(); // [1, 2, 1, 2]
   */
  tile: {
    operands: ['x'],
    options: ['reps'],
    positional: 1,
    build: (o, x) => tile(x, o.required('reps')),
  },
  /**
   * Moves axes, and keeps the order of the others.
   * - `source`: The axis or axes to move.
   * - `destination`: Where each goes.
   * @method (source: number | readonly number[], destination: number | readonly number[]): Expr<D>
   * @example cx.zeros([480, 640, 3]).moveaxis(-1, 0).shape; // [3, 480, 640]
   */
  moveaxis: viewing(['source', 'destination'], 2, (o, x) =>
    axes.moveAxes(x, o.required('source'), o.required('destination')),
  ),
  /**
   * Exchanges two axes.
   * - `axis1`: One of them.
   * - `axis2`: The other.
   * @method (axis1: number, axis2: number): Expr<D>
   */
  swapaxes: viewing(['axis1', 'axis2'], 2, (o, x) =>
    axes.swapAxes('swapaxes', x, o.get('axis1'), o.get('axis2')),
  ),
  /**
   * Exchanges the last two axes. In a formula it is also `x.mT`.
   * @method (): Expr<D>
   */
  matrixTranspose: viewing([], 0, (o, x) => axes.swapAxes(o.operation, x, -2, -1)),
  /**
   * Drops axes of length 1.
   * - `axis`: The axis or axes to drop. By default, all that have length 1.
   * @method (options?: Pick<ReduceOptions, 'axis'>): Expr<D>
   * @example cx.zeros([1, 5, 1]).squeeze().shape; // [5]
   */
  squeeze: viewing(['axis'], 0, (o, x) => axes.squeeze(x, o.get('axis'))),
  /**
   * Adds axes of length 1.
   * - `axis`: Where the new axis or axes are in the result. By default 0.
   * @method (axis?: number | readonly number[]): Expr<D>
   * @example cx.zeros([5]).expandDims(-1).shape; // [5, 1]
   */
  expandDims: viewing(['axis'], 1, (o, x) => axes.expandDims(x, o.get('axis') ?? 0)),
  /**
   * The elements as a vector, in row-major order. It is `reshape([-1])`.
   * @method (): Expr<D>
   */
  ravel: viewing([], 0, (_, x) => flatten(x)),
  /**
   * Cuts an axis into a list of parts.
   * - `indicesOrSections`: The number of equal parts, or a list of the indices to cut at.
   * - `axis`: The axis to cut. By default 0.
   * @method (indicesOrSections: number | readonly number[], options?: { axis?: number }): Expr<D>[]
   * @example
   * const [head, tail] = cx.arange(5).split([2]);
   * await tail.read(); // [2, 3, 4]
   * head.shape; // [2]
   */
  split: viewing(['indicesOrSections', 'axis'], 1, (o, x) =>
    tuple(axes.split(x, o.required('indicesOrSections'), o.get('axis') ?? 0)),
  ),
  /**
   * A list of the slices along an axis, each without it. It undoes `stack`.
   * - `axis`: The axis to take apart. By default 0.
   * @method (options?: { axis?: number }): Expr<D>[]
   * @example
   * const [x, y] = cx.tensor([[1, 2], [3, 4]]).unstack({ axis: 1 });
   * await x.add(y).read(); // [3, 7]
   */
  unstack: viewing(['axis'], 0, (o, x) => tuple(axes.unstack(x, o.get('axis') ?? 0))),
  /**
   * Turns by quarters, from the first of two axes towards the second. For a picture that is
   * anticlockwise.
   * - `k`: The number of quarter turns. By default 1.
   * - `axes`: The two axes. By default `[0, 1]`.
   * @method (k?: number, options?: { axes?: readonly number[] }): Expr<D>
   * @example await cx.tensor([[1, 2], [3, 4]]).rot90().toArray(); // [[2, 4], [1, 3]]
   */
  rot90: viewing(['k', 'axes'], 1, (o, x) =>
    axes.rot90(x, o.integer('k', 1), o.get('axes') ?? [0, 1]),
  ),
  /**
   * The diagonal across two axes. They are dropped, and it is the last axis.
   * - `offset`: The diagonal: 0, the default, is the main one, and those above it are positive.
   * - `axis1`: The axis of the rows. By default 0.
   * - `axis2`: The axis of the columns. By default 1.
   * @method (offset?: number, options?: { axis1?: number; axis2?: number }): Expr<D>
   * @example
   * const m = cx.zeros([2, 2]);
   * m.diagonal().assign(7);
   * await m.toArray(); // [[7, 0], [0, 7]]
   */
  diagonal: viewing(diagonalOptions, 1, diagonalOf),
  /**
   * Of a vector, the square matrix that has it as a diagonal. Of a matrix, that diagonal.
   * - `k`: The diagonal: 0, the default, is the main one, and those above it are positive.
   * @method (k?: number): Expr<D>
   * @example await cx.tensor([1, 2]).diag().toArray(); // [[1, 0], [0, 2]]
   */
  diag: byDiagonal((_, x, k) => diag(x, k)),
  /**
   * The lower triangle of the last two axes, with zeros above a diagonal.
   * - `k`: The diagonal: 0, the default, is the main one, and those above it are positive.
   * @method (k?: number): Expr<D>
   * @example await cx.ones([2, 2]).tril().toArray(); // [[1, 0], [1, 1]]
   */
  tril: triangular,
  /**
   * The upper triangle of the last two axes, with zeros below a diagonal.
   * - `k`: The diagonal: 0, the default, is the main one, and those above it are positive.
   * @method (k?: number): Expr<D>
   */
  triu: triangular,
  /**
   * Gathers along one axis, with indices of its own for each position on the others, as `argsort`
   * gives them. One out of range is an `index` error.
   * - `axis`: The axis to pick along. By default the last, and `null` flattens.
   * @method (indices: Operand, options?: AxisOption): Expr<D>
   * @example await cx.tensor([[1, 2], [3, 4]]).takeAlongAxis([[1], [0]]).read(); // [2, 3]
   */
  takeAlongAxis: {
    operands: ['x', 'indices'],
    options: ['axis'],
    build: (o, x, indices) => takeAlongAxis(x, indices, o.get('axis')),
  },
  /**
   * A list of the arrays, each broadcast to the shape that they share.
   * - `arrays`: The arrays.
   * @method (...arrays: Operand[]): Expr[]
   * @method (...arrays: AnyOperand[]): Expr<AnyDType>[]
   */
  broadcastArrays: {
    operands: [],
    options: ['arrays'],
    variadic: 'arrays',
    build(o) {
      const arrays = operands(o.operation, o.get('arrays'));
      return tuple(withLeaves(arrays, broadcastAll(o.operation, arrays.flatMap(leavesOf))));
    },
  },
};
