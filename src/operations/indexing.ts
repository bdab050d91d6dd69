import { compact, expand, nonzero } from '../expr/ops/compaction.js';
import { lookup, take, type IndexMode } from '../expr/ops/gather.js';
import { scatter } from '../expr/ops/scatter.js';
import type { Declarations, Options } from './operation.js';

const modeOf = (o: Options): IndexMode => o.choice('mode', 'raise', 'wrap', 'clip');

export const indexing: Declarations = {
  /**
   * `table[int32(x) % length]`, in the shape of `x`. The table is the receiver, and a `shape` error
   * unless it is a vector with an element.
   * @method (x: Operand): Expr<D>
   * @example await cx.tensor([10, 20, 30]).lookup([1.9, 3, -1]).read(); // [20, 10, 30]
   */
  lookup: { operands: ['table', 'x'], build: (_, table, x) => lookup(table, x) },
  /**
   * Gathers elements by index. A negative index counts from the end. In a formula, `x[indices]` is
   * `take` along axis 0.
   * - `axis`: The axis to pick along. By default the array is flattened.
   * @method (indices: Operand, options?: AxisOption & IndexOption): Expr<D>
   * @example await cx.tensor([[1, 2], [3, 4]]).take([1, 1], { axis: 0 }).toArray(); // [[3, 4], [3, 4]]
   */
  take: {
    operands: ['x', 'indices'],
    options: ['axis', 'mode'],
    build: (o, x, indices) => take(x, indices, o.get('axis'), modeOf(o)),
  },
  /**
   * Stream compaction, `x[mask]`: the elements or rows where `mask` is not zero, in order. `mask`
   * has the leading axes of the array. The length is `null` until it is evaluated.
   * - `size`: A fixed length, reached by cutting or by padding with zeros. Nothing is then read back.
   * @method (mask: Operand, options?: { size?: number }): Expr<D>
   * @example
   * const x = cx.tensor([3, -1, 5]);
   * await x.compact(x.gt(0)).read(); // [3, 5]
   * await x.compact(x.gt(0), { size: 3 }).read(); // [3, 5, 0]
   */
  compact: {
    operands: ['x', 'mask'],
    options: ['size'],
    build: (o, x, mask) => compact(x, mask, o.optionalCount('size')),
  },
  /**
   * The inverse of `compact`: the next value of `packed` wherever `mask` is true, and the base
   * elsewhere. Spare values are ignored, and too few are an `index` error.
   * @method (mask: Operand, packed: AnyOperand): Expr<D>
   * @example
   * const x = cx.tensor([3, -1, 5, -2]);
   * await x.expand(x.lt(0), [10, 20]).read(); // [3, 10, 5, 20]
   */
  expand: {
    operands: ['base', 'mask', 'packed'],
    build: (_, base, mask, packed) => expand(base, mask, packed),
    padded: (_, count, base, mask, packed) => expand(base, mask, packed, count),
  },
  /**
   * The int32 indices of the elements that are not zero, in order: `[null]` for a vector, and else
   * `[ndim, null]`.
   * @method (): Expr<'int32'>
   * @example await cx.tensor([0, 7, 0, 8]).nonzero().read(); // [1, 3]
   */
  nonzero: { operands: ['x'], build: (_, x) => nonzero(x) },
  /**
   * The base with updates along its first axis. `values` broadcasts to
   * `[...indices.shape, ...base.shape.slice(1)]`, and is cast to the base's dtype. Assigned back to
   * the base, it works in place.
   * - `op`: How updates combine. With `'set'`, the default, the last of duplicate indices wins.
   *   `'add'` adds them all. Small float addends are not lost to a large total, and whole ones
   *   wrap, so -1 subtracts from an unsigned base. `'min'` and `'max'` take the extreme of the old
   *   value and all updates, and propagate NaN.
   * @method (indices: Operand, values: AnyOperand, options?: IndexOption & { op?: 'set' | 'add' | 'min' | 'max' }): Expr<D>
   * @example await cx.zeros([3]).scatter([2, 0, 2], [1, 5, 10], { op: 'add' }).read(); // [5, 0, 11]
   */
  scatter: {
    operands: ['base', 'indices', 'values'],
    options: ['op', 'mode'],
    build(o, base, indices, values) {
      const update = o.choice('op', 'set', 'add', 'min', 'max');
      return scatter(base, indices, values, update === 'add' ? 'sum' : update, modeOf(o));
    },
  },
};
