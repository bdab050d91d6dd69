import { tuple } from '../expr/lift.js';
import { op } from '../expr/ops/elementwise.js';
import { isin, unique, UNIQUE_FIELDS } from '../expr/ops/sets.js';
import { pick } from '../tensor/shape.js';
import type { Declaration, Declarations } from './operation.js';

/** The Array API's form, in which no NaN equals another. */
const asRecord = (...fields: number[]): Declaration => ({
  operands: ['x'],
  build: (_, x) => tuple(unique(x, fields, false), pick(UNIQUE_FIELDS, fields)),
});

export const sets: Declarations = {
  /**
   * The Array API's `unique`, in which each NaN is distinct.
   * @method (): Expr<D>
   */
  uniqueValues: { operands: ['x'], build: (_, x) => unique(x, [0], false)[0] },
  /**
   * A record of the distinct `values`, ascending, and their `counts`. Each NaN is distinct.
   * @method (): Pick<Unique<Expr<D>, Expr<'int32'>>, 'values' | 'counts'>
   * @example
   * const { values, counts } = cx.tensor([7, 5, 7]).uniqueCounts();
   * await values.read(); // [5, 7]
   * await counts.read(); // [1, 2]
   */
  uniqueCounts: asRecord(0, 3),
  /**
   * A record of the distinct `values`, ascending, and `inverseIndices`, the place of each element
   * among them. Each NaN is distinct.
   * @method (): Pick<Unique<Expr<D>, Expr<'int32'>>, 'values' | 'inverseIndices'>
   * @example await cx.tensor([7, 5, 7]).uniqueInverse().inverseIndices.read(); // [1, 0, 1]
   */
  uniqueInverse: asRecord(0, 2),
  /**
   * A record of `values`, the `indices` at which each first occurs, `inverseIndices` and `counts`.
   * Each NaN is distinct.
   * @method (): Unique<Expr<D>, Expr<'int32'>>
   */
  uniqueAll: asRecord(0, 1, 2, 3),
  /**
   * Whether each element equals any of the candidates, which may have any shape. NaN equals none.
   * - `assumeUnique`: Accepted, and changes nothing.
   * - `invert`: Whether it equals none of them.
   * @method (candidates: Operand, options?: { assumeUnique?: boolean; invert?: boolean }): Expr<'bool'>
   * @example await cx.tensor([1, 2, 3]).isin([3, 1]).read(); // [1, 0, 1]
   */
  isin: {
    operands: ['x', 'candidates'],
    options: ['assumeUnique', 'invert'],
    build(o, x, candidates) {
      o.flag('assumeUnique');
      return o.flag('invert') ? op('not', isin(x, candidates)) : isin(x, candidates);
    },
  },
};
