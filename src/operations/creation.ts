// The operations with no receiver, which are methods of the context.
import { operands } from '../expr/arguments.js';
import { weakNumbers } from '../expr/leaves.js';
import { arange } from '../expr/ops/grids.js';
import { random, type Stream } from '../expr/ops/random.js';
import { concat, stack } from '../expr/ops/views.js';
import { checkShape } from '../tensor/shape.js';
import type { Declaration, Declarations, Options } from './operation.js';

export const streamOf = (o: Options): Stream => ({
  seed: o.number('seed'),
  counter: o.node('counter') ?? weakNumbers([0]),
});

const joining = (join: typeof stack): Declaration => ({
  operands: [],
  options: ['arrays', 'axis'],
  positional: 1,
  build: (o) => join(operands(o.operation, o.get('arrays')), o.get('axis') ?? 0),
});

const sampling = (distribution: 'uniform' | 'normal'): Declaration => ({
  operands: [],
  options: ['shape', 'seed', 'counter'],
  positional: 1,
  build: (o) => random(distribution, checkShape(distribution, o.get('shape')), streamOf(o)),
});

export const creation: Declarations = {
  /**
   * Evenly spaced values: int32 if every argument is a whole number, and else float32. The type of
   * the result knows only of fractions that are written as literals.
   * - `start`: The first value. A lone argument is `stop`, and the values then start at 0.
   * - `stop`: The end, which is left out.
   * - `step`: The spacing. By default 1.
   * @method <N extends number>(stop: N): Expr<N extends unknown ? (HasFraction<N> extends true ? 'float32' : 'int32') : never>
   * @method <A extends number, B extends number, C extends number>(start: A, stop: B, step?: C): Expr<HasFraction<[A, B, C]> extends true ? 'float32' : 'int32' | 'float32'>
   * @example await cx.arange(0, 1, 0.25).read(); // [0, 0.25, 0.5, 0.75]
   */
  arange: {
    operands: [],
    options: ['start', 'stop', 'step'],
    positional: 3,
    build: (o) =>
      o.get('stop') === undefined
        ? arange(0, o.number('start'), o.number('step', 1))
        : arange(o.number('start', 0), o.number('stop'), o.number('step', 1)),
  },
  /**
   * Joins arrays along a new axis.
   * - `arrays`: The parts. They broadcast, so some may be plain numbers.
   * - `axis`: Where the new axis goes. By default 0.
   * @method <D extends Joinable>(arrays: readonly Expr<D>[], options?: { axis?: number }): Expr<D>
   * @method <D extends ComplexDType>(arrays: readonly Expr<D>[], options?: { axis?: number }): Expr<D>
   * @method (arrays: readonly Operand[], options?: { axis?: number }): Expr
   * @example await cx.stack([cx.tensor([1, 2]), 9], { axis: 1 }).toArray(); // [[1, 9], [2, 9]]
   */
  stack: joining(stack),
  /**
   * Joins arrays along an existing axis.
   * - `arrays`: The parts, which must agree on every other axis.
   * - `axis`: The axis to join along. By default 0.
   * @method <D extends Joinable>(arrays: readonly Expr<D>[], options?: { axis?: number }): Expr<D>
   * @method <D extends ComplexDType>(arrays: readonly Expr<D>[], options?: { axis?: number }): Expr<D>
   * @method (arrays: readonly Operand[], options?: { axis?: number }): Expr
   * @example await cx.concat([cx.tensor([1, 2]), [3]]).read(); // [1, 2, 3]
   */
  concat: joining(concat),
  /**
   * Random numbers in [0, 1), from Philox. The bits are the same on both sides, and for any number
   * of threads.
   * - `shape`: The shape of the result.
   * @method (shape: readonly (number | null)[], options: RandomOptions): Expr<'float32'>
   * @example await cx.uniform([1000], { seed: 7 }).lt(1).all().item(); // 1
   */
  uniform: sampling('uniform'),
  /**
   * Random numbers with mean 0 and standard deviation 1, independent of `uniform` with the same seed.
   * - `shape`: The shape of the result.
   * @method (shape: readonly (number | null)[], options: RandomOptions): Expr<'float32'>
   * @example await cx.normal([1000], { seed: 7 }).std().round().item(); // 1
   */
  normal: sampling('normal'),
};
