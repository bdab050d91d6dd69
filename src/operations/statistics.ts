import { operands } from '../expr/arguments.js';
import { cumprod } from '../expr/complex/products.js';
import { componentwise } from '../expr/complex/parts.js';
import { constant } from '../expr/leaves.js';
import { isComplex, tuple } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { diff, gradient } from '../expr/ops/differences.js';
import { asNode, op } from '../expr/ops/elementwise.js';
import { digitize, interp } from '../expr/ops/interpolation.js';
import { quantile } from '../expr/ops/quantile.js';
import { checkNotEmpty, cumulative, extremum } from '../expr/ops/reductions.js';
import { concat } from '../expr/ops/views.js';
import { average, corrcoef, cov } from '../expr/ops/weighted.js';
import { checkAxes, checkAxis, formatShape, shapeError } from '../tensor/shape.js';
import type { Declaration, Declarations, Options } from './operation.js';
import { axesOf, reduction } from './reductions.js';

const median: Declaration = {
  ...reduction((x, along, o) => quantile(o.operation, x, asNode(0.5), along, 'midpoint')),
  keywordsFrom: 'keepdims',
};

const quantiles: Declaration = {
  operands: ['x'],
  options: ['q', 'axis', 'keepdims', 'method'],
  positional: 1,
  keywordsFrom: 'keepdims',
  build(o, x) {
    const method = o.choice('method', 'linear', 'lower', 'higher', 'nearest', 'midpoint');
    return quantile(o.operation, x, o.requiredNode('q'), axesOf(o, x), method);
  },
};

const variablesOf = (o: Options, x: Node): Node[] => (o.has('y') ? [x, o.requiredNode('y')] : [x]);

const runningProduct = (x: Node, axis: unknown): Node =>
  isComplex(x) ? cumprod(x, axis) : cumulative('prod', x, axis);

/** The Array API's form of a scan, whose total of no elements is `neutral`. */
const fromNeutral = (neutral: number, scan: typeof runningProduct): Declaration => ({
  operands: ['x'],
  options: ['axis', 'includeInitial'],
  build(o, x) {
    if (!o.has('axis') && x.shape.length > 1)
      throw shapeError(o.operation, `${formatShape(x.shape)} needs an axis to run along.`);
    const running = scan(x, o.get('axis'));
    if (!o.flag('includeInitial')) return running;
    const axis = checkAxis(o.operation, o.get('axis') ?? 0, running.shape);
    const first = constant(neutral, running.dtype, running.shape.with(axis, 1));
    return componentwise([first, running], (...parts) => concat(parts, axis));
  },
});

function gradients(o: Options, x: Node): Node {
  const axes = checkAxes('gradient', o.get('axis'), x.shape);
  const spacings = operands('gradient', o.get('spacing') ?? []);
  const isShared =
    spacings.length === 0 || (spacings.length === 1 && spacings[0].shape.length === 0);
  if (!isShared && spacings.length !== axes.length)
    throw shapeError('gradient', `give one spacing, or one for each of the ${axes.length} axes.`);
  const edgeOrder = o.integer('edgeOrder', 1);
  if (edgeOrder !== 1 && edgeOrder !== 2)
    throw shapeError('gradient', `edgeOrder is 1 or 2, not ${edgeOrder}.`);
  const results = axes.map((axis, i) =>
    gradient(x, spacings[isShared ? 0 : i] ?? asNode(1), axis, edgeOrder),
  );
  return results.length === 1 ? results[0] : tuple(results);
}

export const statistics: Declarations = {
  /**
   * The middle value, or the mean of the middle two. NaN among the elements, or no elements, give
   * NaN.
   * @method (options?: ReduceOptions): Expr<Float<D>>
   * @example await cx.tensor([9, 1, 4, 2]).median().item(); // 3
   */
  median: median,
  /**
   * The value that a fraction of the elements are below. NaN among the elements, or no elements,
   * give NaN.
   * - `q`: The fraction or fractions, from 0 to 1. The result has its axes first.
   * @method (q: Operand, options: QuantileOptions & { readonly method: 'lower' | 'higher' | 'nearest' }): Expr<D>
   * @method (q: Operand, options?: QuantileOptions): Expr<Float<D>>
   * @example await cx.tensor([40, 0, 20]).quantile([0.25, 1]).read(); // [10, 40]
   */
  quantile: quantiles,
  /**
   * `quantile`, in percent.
   * - `q`: The percentage or percentages, from 0 to 100. The result has its axes first.
   * @method (q: Operand, options: QuantileOptions & { readonly method: 'lower' | 'higher' | 'nearest' }): Expr<D>
   * @method (q: Operand, options?: QuantileOptions): Expr<Float<D>>
   */
  percentile: quantiles,
  /**
   * The median of the elements that are not NaN.
   * @method (options?: ReduceOptions): Expr<Float<D>>
   */
  nanmedian: median,
  /**
   * `quantile`, of the elements that are not NaN.
   * - `q`: The fraction or fractions, from 0 to 1. The result has its axes first.
   * @method (q: Operand, options: QuantileOptions & { readonly method: 'lower' | 'higher' | 'nearest' }): Expr<D>
   * @method (q: Operand, options?: QuantileOptions): Expr<Float<D>>
   */
  nanquantile: quantiles,
  /**
   * `percentile`, of the elements that are not NaN.
   * - `q`: The percentage or percentages, from 0 to 100. The result has its axes first.
   * @method (q: Operand, options: QuantileOptions & { readonly method: 'lower' | 'higher' | 'nearest' }): Expr<D>
   * @method (q: Operand, options?: QuantileOptions): Expr<Float<D>>
   */
  nanpercentile: quantiles,
  /**
   * The weighted mean. Weights that sum to 0 give NaN.
   * - `weights`: They have the array's shape, or that of the reduced axes. By default all are 1.
   * - `returned`: Gives a list of the mean and the sum of the weights.
   * @method <O extends Operand = number>(options: ReduceOptions & { weights?: O; returned: true }): Expr<FloatWith<D, O>>[]
   * @method <O extends Operand = number>(options?: ReduceOptions & { weights?: O }): Expr<FloatWith<D, O>>
   * @example await cx.tensor([1, 5]).average({ weights: [3, 1] }).item(); // 2
   */
  average: {
    operands: ['x'],
    options: ['axis', 'weights', 'returned', 'keepdims'],
    build(o, x) {
      const results = average(x, o.node('weights'), o.get('axis'), o.flag('keepdims'));
      return o.flag('returned') ? tuple(results) : results[0];
    },
  },
  /**
   * The greatest element less the least. No elements are a `shape` error.
   * @method (options?: ReduceOptions): Expr<Wide<D>>
   */
  ptp: reduction((x, along) => {
    checkNotEmpty('ptp', x, along);
    return op('sub', extremum('max', x, along), extremum('min', x, along));
  }),
  /**
   * The matrix of covariances, or one number for one variable.
   * - `y`: More variables, with the same observations.
   * - `rowvar`: By default each row is a variable. False makes each column one.
   * - `bias`: Divides by the number of observations, and not by one less.
   * - `ddof`: The divisor is that number less this. It overrides `bias`.
   * - `fweights`: How often each observation occurred.
   * - `aweights`: How much each observation counts.
   * @method (options?: { rowvar?: boolean; bias?: boolean; ddof?: number; fweights?: Operand; aweights?: Operand }): Expr<Float<D>>
   * @method <O extends Operand>(y: O, options?: { rowvar?: boolean; bias?: boolean; ddof?: number; fweights?: Operand; aweights?: Operand }): Expr<FloatWith<D, O>>
   * @example await cx.tensor([[0, 1, 2], [4, 2, 0]]).cov().toArray(); // [[1, -2], [-2, 4]]
   */
  cov: {
    operands: ['x'],
    options: ['y', 'rowvar', 'bias', 'ddof', 'fweights', 'aweights'],
    positional: 1,
    build: (o, x) =>
      cov(variablesOf(o, x), {
        rowvar: o.flag('rowvar', true),
        ddof: o.number('ddof', Number(!o.flag('bias'))),
        fweights: o.node('fweights'),
        aweights: o.node('aweights'),
      }),
  },
  /**
   * The matrix of Pearson's correlations, or one number for one variable.
   * - `y`: More variables, with the same observations.
   * - `rowvar`: By default each row is a variable. False makes each column one.
   * @method (options?: { rowvar?: boolean }): Expr<Float<D>>
   * @method <O extends Operand>(y: O, options?: { rowvar?: boolean }): Expr<FloatWith<D, O>>
   * @example await cx.tensor([0, 1, 2]).corrcoef([4, 2, 0]).toArray(); // [[1, -1], [-1, 1]]
   */
  corrcoef: {
    operands: ['x'],
    options: ['y', 'rowvar'],
    positional: 1,
    build: (o, x) => corrcoef(variablesOf(o, x), o.flag('rowvar', true)),
  },
  /**
   * The running product. Integers wrap.
   * - `axis`: The axis to scan. By default the array is flattened.
   * @method (options?: AxisOption): Expr<Wide<D>>
   * @example await cx.tensor([1, 2, 3, 4]).cumprod().read(); // [1, 2, 6, 24]
   */
  cumprod: {
    operands: ['x'],
    options: ['axis'],
    build: (o, x) => runningProduct(x, o.get('axis')),
  },
  /**
   * The Array API's `cumsum`.
   * - `axis`: The axis to scan. Only a vector needs none.
   * - `includeInitial`: Puts the total of no elements first, so the axis is one longer.
   * @method (options?: { axis?: number; includeInitial?: boolean }): Expr<Wide<D>>
   * @example await cx.tensor([1, 2]).cumulativeSum({ includeInitial: true }).read(); // [0, 1, 3]
   */
  cumulativeSum: fromNeutral(0, (x, axis) =>
    componentwise([x], (part) => cumulative('sum', part, axis)),
  ),
  /**
   * The Array API's `cumprod`.
   * - `axis`: The axis to scan. Only a vector needs none.
   * - `includeInitial`: Puts the total of no elements first, so the axis is one longer.
   * @method (options?: { axis?: number; includeInitial?: boolean }): Expr<Wide<D>>
   */
  cumulativeProd: fromNeutral(1, runningProduct),
  /**
   * Each element less the one before it, so the axis is one shorter. Of bool, whether the two
   * differ.
   * - `n`: How many times to take differences. By default 1.
   * - `axis`: The axis. By default the last.
   * - `prepend`: A number or an array to join before the start, first.
   * - `append`: The same, after the end.
   * @method (options?: { axis?: number; prepend?: AnyOperand; append?: AnyOperand }): Expr<Promoted<D, number>>
   * @method (n: number, options?: { axis?: number; prepend?: AnyOperand; append?: AnyOperand }): Expr<Promoted<D, number>>
   * @example await cx.tensor([1, 4, 9]).diff().read(); // [3, 5]
   */
  diff: {
    operands: ['x'],
    options: ['n', 'axis', 'prepend', 'append'],
    positional: 1,
    build: (o, x) =>
      diff(x, o.optionalCount('n') ?? 1, o.get('axis') ?? -1, o.node('prepend'), o.node('append')),
  },
  /**
   * The slope at each element, by central differences, and by one-sided ones at the ends. For
   * several axes it is a list, with an array for each. Types do not know the rank, so annotate
   * that as `Expr[]`.
   * - `spacing`: One distance between samples, or for each axis a distance or a vector of
   *   coordinates. By default 1.
   * - `axis`: The axis or axes. By default, all.
   * - `edgeOrder`: 2 fits a parabola at each end. By default 1.
   * @method <T extends Expr<AnyDType> | Expr<AnyDType>[] = Expr<Float<D>>>(options?: { axis?: number | readonly number[]; edgeOrder?: 1 | 2 }): T
   * @method <T extends Expr<AnyDType> | Expr<AnyDType>[] = Expr<Float<D>>>(...spacing: [...Operand[], Operand | { readonly axis?: number | readonly number[], readonly edgeOrder?: 1 | 2 }]): T
   * @example
   * await cx.tensor([0, 1, 4, 9]).gradient(0.5).read(); // [2, 4, 8, 10]
   */
  gradient: {
    operands: ['x'],
    options: ['spacing', 'axis', 'edgeOrder'],
    variadic: 'spacing',
    build: gradients,
  },
  /**
   * Interpolates linearly between the points `(xp, fp)`. That `xp` is ascending is not checked.
   * - `left`: The value before the first point. By default its own.
   * - `right`: The value after the last point. By default its own.
   * - `period`: Makes `x` and `xp` wrap, as angles do. `xp` may then be in any order.
   * @method <A extends Operand, B extends Operand>(xp: A, fp: B, options?: { left?: Operand; right?: Operand; period?: number }): Expr<FloatWith<D, A | B>>
   * @example await cx.tensor([-1, 0.5, 3]).interp([0, 1, 2], [0, 10, 0]).read(); // [0, 5, 0]
   */
  interp: {
    operands: ['x', 'xp', 'fp'],
    options: ['left', 'right', 'period'],
    build: (o, x, xp, fp) =>
      interp(x, xp, fp, {
        left: o.node('left'),
        right: o.node('right'),
        period: o.has('period') ? o.number('period') : undefined,
      }),
  },
  /**
   * The int32 number of each element's bin, where 0 is before the first edge. The edges must be
   * ascending or descending.
   * - `right`: A bin holds its right edge, and not its left.
   * @method (bins: Operand, options?: { right?: boolean }): Expr<'int32'>
   * @example await cx.tensor([-1, 0, 7]).digitize([0, 5]).read(); // [0, 1, 2]
   */
  digitize: {
    operands: ['x', 'bins'],
    options: ['right'],
    build: (o, x, bins) => digitize(x, bins, o.flag('right')),
  },
};
