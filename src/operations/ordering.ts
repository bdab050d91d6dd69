import { tuple } from '../expr/lift.js';
import { unique } from '../expr/ops/sets.js';
import { searchsorted, sort } from '../expr/ops/sort.js';
import { topk } from '../expr/ops/topk.js';
import type { Declaration, Declarations } from './operation.js';

const sorting = (indices: boolean): Declaration => ({
  operands: ['x'],
  options: ['axis', 'descending', 'stable'],
  keywordsFrom: 'descending',
  build(o, x) {
    // Only checked, since every sort is stable.
    o.flag('stable');
    return sort(o.operation, x, o.get('axis'), { indices, descending: o.flag('descending') });
  },
});

const RETURNS = ['returnIndex', 'returnInverse', 'returnCounts'];

const largest: Declaration = {
  operands: ['x'],
  options: ['k', 'axis'],
  positional: 1,
  build: (o, x) => topk(o.operation, x, o.count('k'), o.get('axis')),
};

export const ordering: Declarations = {
  /**
   * The elements in ascending order, with NaN last. The sort is stable.
   * - `axis`: The axis to sort along. By default the last, and `null` flattens.
   * - `descending`: Sorts from the largest down, with NaN first.
   * - `stable`: Accepted, and changes nothing.
   * @method (options?: AxisOption & { descending?: boolean; stable?: boolean }): Expr<D>
   */
  sort: sorting(false),
  /**
   * The int32 indices that would sort the array. Equal elements keep their order.
   * - `axis`: The axis to sort along. By default the last, and `null` flattens.
   * - `descending`: Sorts from the largest down, with NaN first.
   * - `stable`: Accepted, and changes nothing.
   * @method (options?: AxisOption & { descending?: boolean; stable?: boolean }): Expr<'int32'>
   * @example await cx.tensor([30, 10, 20]).argsort().read(); // [1, 2, 0]
   */
  argsort: sorting(true),
  /**
   * The `k` largest elements, largest first. NaN is the largest, and ties keep their order.
   * - `k`: How many. More than the axis has is a `shape` error.
   * - `axis`: The axis to pick along. By default the last, and `null` flattens.
   * @method (k: number, options?: AxisOption): Expr<D>
   * @example await cx.tensor([3, 9, 4]).topk(2).read(); // [9, 4]
   */
  topk: largest,
  /**
   * The int32 indices of the elements that `topk` gives.
   * - `k`: How many. More than the axis has is a `shape` error.
   * - `axis`: The axis to pick along. By default the last, and `null` flattens.
   * @method (k: number, options?: AxisOption): Expr<'int32'>
   * @example await cx.tensor([3, 9, 4]).argtopk(2).read(); // [1, 2]
   */
  argtopk: largest,
  /**
   * The distinct values, flattened and ascending. With any `return` option it gives a list: the
   * values, and then those that are asked for, in this order.
   * - `returnIndex`: Where each first occurs in the flattened array.
   * - `returnInverse`: For each element, in the array's shape, its place among the values.
   * - `returnCounts`: How often each occurs.
   * - `equalNan`: By default all NaN are one value. False keeps them apart.
   * @method (options: { returnIndex?: boolean; returnInverse?: boolean; returnCounts?: boolean; equalNan?: boolean } & (Record<'returnIndex', true> | Record<'returnInverse', true> | Record<'returnCounts', true>)): [Expr<D>, ...Expr<'int32'>[]]
   * @method (options?: { equalNan?: boolean }): Expr<D>
   * @example
   * const [values, counts] = cx.tensor([7, 5, 7]).unique({ returnCounts: true });
   * await values.read(); // [5, 7]
   * await counts.read(); // [1, 2]
   */
  unique: {
    operands: ['x'],
    options: [...RETURNS, 'equalNan'],
    keywordsFrom: 'equalNan',
    build(o, x) {
      const wanted = RETURNS.flatMap((option, i) => (o.flag(option) ? i + 1 : []));
      const results = unique(x, [0, ...wanted], o.flag('equalNan', true));
      return wanted.length > 0 ? tuple(results) : results[0];
    },
  },
  /**
   * The int32 index at which each value would be inserted into a sorted vector, which is the
   * receiver. That it is ascending is not checked. A `cumsum` of weights that are not negative is,
   * and with `side: 'right'` a value from 0 to below their total never picks a weight of 0.
   * - `side`: Before equal elements for `'left'`, the default, and after them for `'right'`.
   * @method (x: Operand, options?: { side?: 'left' | 'right' }): Expr<'int32'>
   * @example await cx.tensor([10, 20, 30]).searchsorted([20, 25]).read(); // [1, 2]
   */
  searchsorted: {
    operands: ['sorted', 'x'],
    options: ['side'],
    build: (o, sorted, x) => searchsorted(sorted, x, o.choice('side', 'left', 'right')),
  },
};
