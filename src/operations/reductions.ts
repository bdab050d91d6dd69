import type { Node } from '../expr/node.js';
import { fillPadding } from '../expr/ops/compaction.js';
import * as moments from '../expr/ops/moments.js';
import * as reduce from '../expr/ops/reductions.js';
import { vectorNorm } from '../expr/ops/vector-norm.js';
import { cast, floatDType } from '../expr/promotion.js';
import { closeWithin, toleranceOptions } from './elementwise.js';
import type { Declaration, Declarations, Options } from './operation.js';

type Reduction = (x: Node, along: reduce.Over, options: Options) => Node;

export const axesOf = (o: Options, x: Node): reduce.Over =>
  reduce.over(o.operation, x, o.get('axis'), o.flag('keepdims'));

export const reduction = (build: Reduction, ...more: string[]): Declaration => ({
  operands: ['x'],
  options: ['axis', 'keepdims', ...more],
  build: (o, x) => build(x, axesOf(o, x), o),
});

/** One that does not change if `neutral` is added to its elements. */
function withNeutral(neutral: number, given: Reduction): Declaration {
  const declaration = reduction(given);
  const padded: Declaration['padded'] = (o, count, x) =>
    declaration.build(o, fillPadding(x, count, neutral));
  return { ...declaration, padded };
}

const skipsNan = (o: Options): boolean => o.operation.startsWith('nan');
const mean: Reduction = (x, along, o) => moments.mean(x, along, skipsNan(o));
const spread =
  (root: boolean): Reduction =>
  (x, along, o) =>
    moments.spread(x, along, { ddof: o.number('ddof', 0), skipsNan: skipsNan(o), root });
const [variance, deviation] = [spread(false), spread(true)];
const hasOrder = (o: Options): boolean => o.has('ord') && o.get('ord') !== 'fro';
const norm = reduction(
  (x, along, o) => (hasOrder(o) ? vectorNorm(x, along, o.number('ord')) : moments.norm(x, along)),
  'ord',
);
const extremum: Reduction = (x, along, o) => reduce.extremum(o.operation, x, along);

export const reductions: Declarations = {
  /**
   * The sum, or 0 of no elements. Narrow integers and bool give int32, and an integer total that
   * does not fit is an `overflow` error.
   * @method (options?: ReduceOptions): Expr<Wide<D>>
   * @example await cx.tensor([[1, 2], [3, 4]]).sum({ axis: 0 }).read(); // [4, 6]
   */
  sum: withNeutral(0, reduce.sum),
  /**
   * The product, or 1 of no elements. Integers wrap.
   * @method (options?: ReduceOptions): Expr<Wide<D>>
   */
  prod: withNeutral(1, reduce.prod),
  /**
   * The mean, or NaN of no elements. Integers give float32.
   * @method (options?: ReduceOptions): Expr<Float<D>>
   */
  mean: {
    ...reduction(mean),
    padded: (o, rows, x) => moments.mean(fillPadding(x, rows, 0), { ...axesOf(o, x), rows }),
  },
  /**
   * The variance, or NaN of no elements. It stays accurate on data far from zero.
   * @method <E extends ComplexDType>(this: Expr<E>, options?: SpreadOptions): Expr<RealOf<E>>
   * @method (options?: SpreadOptions): Expr<Float<D>>
   * @example await cx.tensor([1, 3]).var({ ddof: 1 }).item(); // 2
   */
  var: reduction(variance, 'ddof'),
  /**
   * The standard deviation, which is the square root of `var`.
   * @method <E extends ComplexDType>(this: Expr<E>, options?: SpreadOptions): Expr<RealOf<E>>
   * @method (options?: SpreadOptions): Expr<Float<D>>
   */
  std: reduction(deviation, 'ddof'),
  /**
   * The least element, or NaN if there is one. No elements are a `shape` error.
   * @method (options?: ReduceOptions): Expr<D>
   */
  min: reduction(extremum),
  /**
   * The greatest element, or NaN if there is one. No elements are a `shape` error.
   * @method (options?: ReduceOptions): Expr<D>
   */
  max: reduction(extremum),
  /**
   * The int32 index of the first least element, or of the first NaN. With no `axis` it indexes the
   * flattened array. No elements are a `shape` error.
   * @method (options?: ReduceOptions): Expr<'int32'>
   * @example await cx.tensor([[4, 1], [1, 7]]).argmin({ axis: 1 }).read(); // [1, 0]
   */
  argmin: reduction(extremum),
  /**
   * The int32 index of the first greatest element, or of the first NaN. With no `axis` it indexes the
   * flattened array. No elements are a `shape` error.
   * @method (options?: ReduceOptions): Expr<'int32'>
   */
  argmax: reduction(extremum),
  /**
   * `sum`, with NaN counted as 0.
   * @method (options?: ReduceOptions): Expr<Wide<D>>
   */
  nansum: withNeutral(0, (x, along) => reduce.sum(reduce.replaceNan(x, 0), along)),
  /**
   * `prod`, with NaN counted as 1.
   * @method (options?: ReduceOptions): Expr<Wide<D>>
   */
  nanprod: withNeutral(1, (x, along) => reduce.prod(reduce.replaceNan(x, 1), along)),
  /**
   * The mean of the elements that are not NaN.
   * @method (options?: ReduceOptions): Expr<Float<D>>
   */
  nanmean: reduction(mean),
  /**
   * The variance of the elements that are not NaN.
   * @method (options?: SpreadOptions): Expr<Float<D>>
   */
  nanvar: reduction(variance, 'ddof'),
  /**
   * The standard deviation of the elements that are not NaN.
   * @method (options?: SpreadOptions): Expr<Float<D>>
   */
  nanstd: reduction(deviation, 'ddof'),
  /**
   * `min`, skipping NaN. Nothing but NaN gives NaN.
   * @method (options?: ReduceOptions): Expr<D>
   */
  nanmin: reduction(extremum),
  /**
   * `max`, skipping NaN. Nothing but NaN gives NaN.
   * @method (options?: ReduceOptions): Expr<D>
   */
  nanmax: reduction(extremum),
  /**
   * `argmin`, skipping NaN. Nothing but NaN is an `index` error.
   * @method (options?: ReduceOptions): Expr<'int32'>
   */
  nanargmin: reduction(extremum),
  /**
   * `argmax`, skipping NaN. Nothing but NaN is an `index` error.
   * @method (options?: ReduceOptions): Expr<'int32'>
   */
  nanargmax: reduction(extremum),
  /**
   * Whether no element is zero. It is true of no elements.
   * @method (options?: ReduceOptions): Expr<'bool'>
   */
  all: withNeutral(1, reduce.all),
  /**
   * Whether some element is not zero. It is false of no elements.
   * @method (options?: ReduceOptions): Expr<'bool'>
   */
  any: withNeutral(0, reduce.any),
  /**
   * How many elements are not zero, as int32.
   * @method (options?: ReduceOptions): Expr<'int32'>
   */
  count: withNeutral(0, reduce.count),
  /**
   * The Euclidean norm: the square root of the sum of squares, or 0 of no elements.
   * - `ord`: For `sum(abs(x) ** ord) ** (1 / ord)` instead. `Infinity` gives the greatest magnitude,
   *   `-Infinity` the least, and 0 the count of those that are not zero. It is for vectors, so with
   *   two axes to reduce it is a `shape` error, but for `'fro'`, the default. A formula takes it by keyword only.
   * @method <E extends ComplexDType>(this: Expr<E>, options?: ReduceOptions & { ord?: number | 'fro' }): Expr<RealOf<E>>
   * @method (options?: ReduceOptions & { ord?: number | 'fro' }): Expr<Float<D>>
   * @example await cx.tensor([[3, 4], [6, 8]]).norm({ axis: 1 }).read(); // [5, 10]
   */
  norm: {
    ...norm,
    keywordsFrom: 'ord',
    padded(o, rows, x) {
      const neutral = hasOrder(o) && o.number('ord') < 0 ? Infinity : 0;
      return norm.build(o, fillPadding(neutral ? cast(x, floatDType([x])) : x, rows, neutral));
    },
  },
  /**
   * Whether `isclose` holds for every pair, as one value.
   * @method (other: AnyOperand, options?: Tolerance): Expr<'bool'>
   * @example await cx.tensor([1, 2]).allclose([1, 2.001], { rtol: 0.01 }).item(); // 1
   */
  allclose: {
    operands: ['x', 'y'],
    options: toleranceOptions,
    build(o, x, y) {
      const each = closeWithin(o, x, y);
      return reduce.all(each, reduce.over('allclose', each, null));
    },
  },
};
