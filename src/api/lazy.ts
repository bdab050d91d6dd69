import { LaneworkError } from '../errors.js';
import { keepUntilSettled } from '../coroutine.js';
import { constant } from '../expr/leaves.js';
import { lift } from '../expr/lift.js';
import { put } from '../expr/ops/sort.js';
import { checkInteger, dtypeError } from '../expr/promotion.js';
import type { Runtime } from '../runtime/runtime.js';
import { checkDType, dtypeOf, type DType, type TypedArray } from '../tensor/dtype.js';
import { formatShape, sameShape, shapeError, type Shape } from '../tensor/shape.js';
import { BitSet } from './bit-set.js';
import { tensor, zeros } from './create.js';
import { Expr, isExpr, nodeOf, type Operand, type Tensor } from './expr.js';
import { readAll } from './requests.js';

/** What a lazy table's function gives: one value for each position. */
export type Values = Expr | TypedArray | readonly number[];

/** Gives one value for each of `positions`, which are distinct and ascending, and disposed afterwards. */
export type Evaluate = (positions: Tensor<'int32'>) => Values | Promise<Values>;

function checkFunction(evaluate: Evaluate): Evaluate {
  if (typeof evaluate === 'function') return evaluate;
  throw dtypeError('lazy', 'evaluate must be a function from positions to values.');
}

function positionsOf(indices: TypedArray, length: number): Int32Array {
  const positions = new Int32Array(indices.length);
  for (let i = 0; i < indices.length; i++) {
    const index = indices[i];
    if (index >= length || index < -length) {
      throw new LaneworkError('index', `get: index ${index} is out of range for length ${length}.`);
    }
    positions[i] = index < 0 ? index + length : index;
  }
  return positions;
}

/**
 * A table whose entries are computed when they are first asked for, and at most once. The values
 * live on either side.
 */
export class LazyTable<D extends DType = DType> {
  readonly #values: Tensor<D>;
  // On the host, which must learn what is missing in any case, and where a claim needs no lock.
  readonly #claimed: BitSet;
  readonly #ready: BitSet;
  #evaluate: Evaluate;
  /** The gets since the last reset, and the evaluations that are under way. */
  #gets = new Set<Promise<unknown>>();
  readonly #evaluations = new Set<Promise<unknown>>();
  #reset: Promise<unknown> = Promise.resolve();
  #disposed = false;

  /** @internal */
  constructor(runtime: Runtime, length: number, dtype: D, evaluate: Evaluate) {
    this.#evaluate = checkFunction(evaluate);
    this.#values = zeros(runtime, [length], checkDType<D>('lazy', dtype ?? 'float32'));
    this.#claimed = new BitSet(length);
    this.#ready = new BitSet(length);
  }

  /**
   * The values at `indices`, in their shape, as a tensor that the caller disposes. Those that are
   * missing come from one call of `evaluate`. If it throws, they can be asked for again.
   */
  async get(indices: Operand): Promise<Tensor<D>> {
    this.#checkOpen('get');
    return keepUntilSettled(this.#gets, this.#fetch(indices, this.#evaluate, this.#reset));
  }

  /** Clears every value, and takes a new function if one is given. Gets under way finish with the old. */
  reset(evaluate: Evaluate = this.#evaluate): void {
    this.#checkOpen('reset');
    this.#evaluate = checkFunction(evaluate);
    this.#afterGets(() => {
      this.#claimed.clear();
      this.#ready.clear();
      if (this.#values.handle.storage.invalid) this.#values.assign(0);
    });
  }

  /** Frees the table, once the gets that are under way have finished. */
  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#afterGets(() => this.#values.dispose());
  }

  /** Calls `dispose`, at the end of a `using` declaration's block. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #checkOpen(operation: string): void {
    if (this.#disposed)
      throw new LaneworkError('disposed', `${operation}: the lazy table is disposed.`);
  }

  #afterGets(action: () => void): void {
    if (this.#gets.size === 0) return action();
    const earlier = [...this.#gets];
    this.#gets = new Set();
    this.#reset = keepUntilSettled(this.#gets, Promise.allSettled(earlier).then(action));
  }

  async #locate(indices: Operand): Promise<{ positions: Int32Array; shape: Shape }> {
    const { runtime, handle } = this.#values;
    if (dtypeOf(indices)?.includes('int')) {
      const positions = positionsOf(indices as TypedArray, handle.length);
      return { positions, shape: [positions.length] };
    }
    const node = nodeOf(runtime, 'get', indices);
    checkInteger('get', 'indices', node);
    const [{ data, shape }] = await readAll(runtime, [node]);
    return { positions: positionsOf(data, handle.length), shape };
  }

  async #fetch(indices: Operand, evaluate: Evaluate, reset: Promise<unknown>): Promise<Tensor<D>> {
    const { positions, shape } = await this.#locate(indices);
    await reset;
    for (;;) {
      const missing = this.#claimed.addAll(positions);
      if (missing.length > 0)
        await keepUntilSettled(this.#evaluations, this.#fill(missing, evaluate));
      if (this.#ready.hasAll(positions)) break;
      // Another call holds the rest. If it fails they are free again, and this one claims them.
      if (this.#evaluations.size > 0) await Promise.race(this.#evaluations).catch(() => undefined);
    }
    const at = tensor(this.#values.runtime, positions, shape);
    return this.#values
      .take(at, { mode: 'clip' })
      .compute()
      .finally(() => at.dispose());
  }

  async #fill(missing: Int32Array, evaluate: Evaluate): Promise<void> {
    const table = this.#values;
    const { runtime } = table;
    const owned: Tensor[] = [];
    const own = <T extends Tensor>(made: T): T => (owned.push(made), made);
    try {
      const result = await evaluate(own(tensor(runtime, missing)));
      const given = isExpr(result)
        ? result.astype(table.dtype)
        : own(tensor(runtime, result, undefined, table.dtype));
      const at = own(tensor(runtime, missing)).node;
      const stored = lift([nodeOf(runtime, 'get', given)], ([values]) => {
        if (!sameShape(values.shape, at.shape)) {
          throw shapeError(
            'get',
            `evaluate gave ${formatShape(values.shape)} for ${missing.length} positions.`,
          );
        }
        // The positions are distinct, so they need none of the sorting that a scatter does.
        return put(table.node, at, values, constant(1, 'bool', at.shape), 'set');
      });
      table.assign(new Expr(runtime, stored));
      await runtime.finish();
      this.#ready.toggleAll(missing);
    } catch (error) {
      this.#claimed.toggleAll(missing);
      throw error;
    } finally {
      for (const made of owned) made.dispose();
    }
  }
}
