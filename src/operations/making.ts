// Arrays that are made from a shape. They are expressions, so they take no memory.
import { operands } from '../expr/arguments.js';
import { castTo, componentwise, dtypeOfNode } from '../expr/complex/parts.js';
import { iota } from '../expr/leaves.js';
import { isComplex, tuple } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { asNode } from '../expr/ops/elementwise.js';
import { gather } from '../expr/ops/gather.js';
import { eye, meshgrid } from '../expr/ops/grids.js';
import { linspace } from '../expr/ops/linspace.js';
import { integers, permutation } from '../expr/ops/random.js';
import { broadcastTo } from '../expr/ops/views.js';
import { floatDType } from '../expr/promotion.js';
import { checkDType, complexDType, realDType, type AnyDType } from '../tensor/dtype.js';
import { checkAxis, checkLimits, checkShape, shapeError, type Shape } from '../tensor/shape.js';
import { streamOf } from './creation.js';
import type { Declaration, Declarations, Options } from './operation.js';

const shapeOf = (o: Options): Shape => checkShape(o.operation, o.required('shape'));

/** With no `value`, that is the option `fillValue`. */
function filled(o: Options, value: number | undefined, shape: Shape, dtype?: AnyDType): Node {
  const fill = value === undefined ? o.requiredNode('fillValue') : asNode(value);
  const typed = castTo(
    o.operation,
    fill,
    o.dtype(dtype ?? (fill.weak || fill.shadow ? 'float32' : dtypeOfNode(fill))),
  );
  return componentwise([typed], (part) => broadcastTo(part, shape, o.operation));
}

export const filledWith = (value?: number): Declaration => ({
  operands: [],
  options: value === undefined ? ['shape', 'fillValue', 'dtype'] : ['shape', 'dtype'],
  positional: value === undefined ? 3 : 2,
  build: (o) => filled(o, value, shapeOf(o)),
});

const filledLike = (value?: number): Declaration => ({
  operands: [],
  options: ['x', ...(value === undefined ? ['fillValue'] : []), 'dtype', 'shape'],
  positional: value === undefined ? 2 : 1,
  keywordsFrom: 'shape',
  build(o) {
    const x = o.requiredNode('x');
    return filled(o, value, o.has('shape') ? shapeOf(o) : x.shape, dtypeOfNode(x));
  },
});

function evenlySpaced(o: Options): Node {
  const ends = ['start', 'stop'].map((name) => o.requiredNode(name));
  const precision = floatDType(ends);
  const dtype = o.dtype(ends.some(isComplex) ? complexDType(precision) : precision);
  const [count, endpoint] = [o.optionalCount('num') ?? 50, o.flag('endpoint', true)];
  const line = (from: Node, to: Node): Node =>
    linspace(from, to, count, endpoint, realDType(dtype));
  return castTo('linspace', componentwise(ends, line, true), dtype);
}

function drawIntegers(o: Options): Node {
  const [low, high] = o.has('high') ? [o.integer('low'), o.integer('high')] : [0, o.integer('low')];
  const most = high - Number(!o.flag('endpoint'));
  if (most < low) throw shapeError('integers', `there is no integer from ${low} up to ${high}.`);
  const dtype = checkDType('integers', o.get('dtype') ?? 'int32');
  return integers(low, most, checkShape('integers', o.get('size') ?? []), dtype, streamOf(o));
}

function shuffled(o: Options): Node {
  const x = typeof o.get('x') === 'number' ? iota([o.count('x')]) : o.requiredNode('x');
  const axis = checkAxis('permutation', o.get('axis') ?? 0, x.shape);
  checkLimits('permutation', x.shape);
  const order = permutation(x.shape[axis], streamOf(o));
  return componentwise([x], (part) => gather(part, order, axis));
}

export const making: Declarations = {
  /**
   * An array of ones. For a tensor that can be assigned to, `compute` it.
   * - `shape`: The length of each axis.
   * - `dtype`: By default float32.
   * @method <D extends AnyDType = 'float32'>(shape: readonly (number | null)[], dtype?: D): Expr<D>
   */
  ones: filledWith(1),
  /**
   * An array of one value.
   * - `shape`: The length of each axis.
   * - `fillValue`: The value, which broadcasts.
   * - `dtype`: By default that of the value, and float32 for a number.
   * @method <D extends AnyDType>(shape: readonly (number | null)[], fillValue: AnyOperand, dtype: D): Expr<D>
   * @method <X extends Expr<AnyDType>>(shape: readonly (number | null)[], fillValue: X): Expr<X['dtype']>
   * @method <T extends NestedNumbers | TypedArray>(shape: readonly (number | null)[], fillValue: T): Expr<DTypeOfData<T>>
   * @example await cx.full([2], 7, 'uint8').read(); // [7, 7]
   */
  full: filledWith(),
  /**
   * Zeros, with the shape and dtype of another array.
   * - `x`: The array to take them from.
   * - `dtype`: Another dtype.
   * - `shape`: Another shape.
   * @method <E extends AnyDType>(x: AnyOperand, options: { dtype: E; shape?: readonly (number | null)[] }): Expr<E>
   * @method <X extends Expr<AnyDType>>(x: X, options?: { shape?: readonly (number | null)[] }): Expr<X['dtype']>
   */
  zerosLike: filledLike(0),
  /**
   * Ones, with the shape and dtype of another array.
   * - `x`: The array to take them from.
   * - `dtype`: Another dtype.
   * - `shape`: Another shape.
   * @method <E extends AnyDType>(x: AnyOperand, options: { dtype: E; shape?: readonly (number | null)[] }): Expr<E>
   * @method <X extends Expr<AnyDType>>(x: X, options?: { shape?: readonly (number | null)[] }): Expr<X['dtype']>
   */
  onesLike: filledLike(1),
  /**
   * One value, with the shape and dtype of another array.
   * - `x`: The array to take them from.
   * - `fillValue`: The value, which broadcasts and is cast.
   * - `dtype`: Another dtype.
   * - `shape`: Another shape.
   * @method <E extends AnyDType>(x: AnyOperand, fillValue: AnyOperand, options: { dtype: E; shape?: readonly (number | null)[] }): Expr<E>
   * @method <X extends Expr<AnyDType>>(x: X, fillValue: AnyOperand, options?: { shape?: readonly (number | null)[] }): Expr<X['dtype']>
   */
  fullLike: filledLike(),
  /**
   * Evenly spaced values, along a new first axis. The ends may be arrays, which broadcast.
   * - `start`: The first value.
   * - `stop`: The last value.
   * - `num`: How many. By default 50.
   * - `endpoint`: False leaves `stop` out.
   * - `dtype`: By default float32, or float64 if an end is. Integers are rounded down.
   * @method <E extends AnyDType>(start: AnyOperand, stop: AnyOperand, num: number, options: { endpoint?: boolean; dtype: E }): Expr<E>
   * @method <A extends Operand, B extends Operand>(start: A, stop: B, num?: number, options?: { endpoint?: boolean }): Expr<FloatWith<DTypeOf<A>, B>>
   * @example await cx.linspace(0, 1, 5).read(); // [0, 0.25, 0.5, 0.75, 1]
   */
  linspace: {
    operands: [],
    options: ['start', 'stop', 'num', 'endpoint', 'dtype'],
    positional: 3,
    keywordsFrom: 'dtype',
    build: evenlySpaced,
  },
  /**
   * A matrix with ones on a diagonal, and zeros elsewhere.
   * - `N`: The number of rows.
   * - `M`: The number of columns. By default `N`.
   * - `k`: The diagonal: 0, the default, is the main one, and those above it are positive.
   * - `dtype`: By default float32.
   * @method <D extends AnyDType = 'float32'>(N: number, options?: { k?: number; dtype?: D }): Expr<D>
   * @method <D extends AnyDType = 'float32'>(N: number, M?: number, options?: { k?: number; dtype?: D }): Expr<D>
   * @example await cx.eye(2, 3, { k: 1 }).toArray(); // [[0, 1, 0], [0, 0, 1]]
   */
  eye: {
    operands: [],
    options: ['N', 'M', 'k', 'dtype'],
    positional: 2,
    build(o) {
      const ones = eye(o.count('N'), o.optionalCount('M') ?? o.count('N'), o.integer('k', 0));
      return castTo('eye', ones, o.dtype('float32'));
    },
  },
  /**
   * A list of the coordinates of a grid, with an axis for each vector.
   * - `arrays`: The coordinates along each axis.
   * - `indexing`: With `'xy'`, the default, the first runs along the columns and the second down
   *   the rows. `'ij'` keeps their order.
   * - `sparse`: Leaves each with length 1 on the other axes, to broadcast.
   * @method <D extends DType>(...arrays: Expr<D>[]): Expr<D>[]
   * @method (...arrays: [...Operand[], Operand | { readonly indexing?: 'xy' | 'ij', readonly sparse?: boolean }]): Expr[]
   * @method (arrays: readonly Expr[], options?: { indexing?: 'xy' | 'ij'; sparse?: boolean }): Expr[]
   * @example
   * const [x, y] = cx.meshgrid(cx.arange(3), cx.arange(2));
   * await x.add(y.mul(10)).toArray(); // [[0, 1, 2], [10, 11, 12]]
   */
  meshgrid: {
    operands: [],
    options: ['arrays', 'indexing', 'sparse'],
    variadic: 'arrays',
    build(o) {
      const given = o.get('arrays') as unknown[];
      const isOneList =
        given.length === 1 &&
        Array.isArray(given[0]) &&
        given[0].some((item) => item?.shape?.length);
      const vectors = operands('meshgrid', isOneList ? given[0] : given);
      return tuple(meshgrid(vectors, o.choice('indexing', 'xy', 'ij') === 'xy', o.flag('sparse')));
    },
  },
  /**
   * Random integers, each as likely as any other.
   * - `low`: The least. With no `high`, this is that, and the least is 0.
   * - `high`: One more than the greatest.
   * - `size`: The shape of the result. By default it is one number.
   * - `dtype`: By default int32.
   * - `endpoint`: Makes `high` the greatest.
   * @method <D extends DType = 'int32'>(low: number, high: number | null, size: number | readonly (number | null)[], options: RandomOptions & { dtype?: D; endpoint?: boolean }): Expr<D>
   * @example await cx.integers(1, 7, [1000], { seed: 7 }).unique().read(); // [1, 2, 3, 4, 5, 6]
   */
  integers: {
    operands: [],
    options: ['low', 'high', 'size', 'dtype', 'endpoint', 'seed', 'counter'],
    positional: 3,
    build: drawIntegers,
  },
  /**
   * The numbers below `x` in a random order, or an array shuffled along an axis.
   * - `x`: A count, or an array.
   * - `axis`: The axis to shuffle. By default 0.
   * @method (x: number, options: RandomOptions): Expr<'int32'>
   * @method <X extends Expr<AnyDType>>(x: X, options: RandomOptions & { axis?: number }): Expr<X['dtype']>
   * @example await cx.permutation(4, { seed: 7 }).sort().read(); // [0, 1, 2, 3]
   */
  permutation: {
    operands: [],
    options: ['x', 'axis', 'seed', 'counter'],
    positional: 1,
    build: shuffled,
  },
};
