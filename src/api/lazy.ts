import { LaneworkError } from '../errors.js';
import { operand } from '../expr/arguments.js';
import { lift } from '../expr/node.js';
import { inRange } from '../expr/ops/gather.js';
import type { DType, TypedArray } from '../tensor/dtype.js';
import { ceilDiv, formatShape, sameShape, shapeError } from '../tensor/shape.js';
import type { Context } from './context.js';
import { Expr, type Tensor } from './expr.js';
import type { Operand } from './methods.js';
import { unwrap } from './wrapper.js';

type Values = Expr | TypedArray | readonly number[];

/** Gives one value for each of `positions`, which are distinct and rising. It must not keep them. */
export type Evaluate = (positions: Tensor<'int32'>) => Values | Promise<Values>;

/** Each position has two bits in a word of sixteen. */
const CLAIMED = 1;
const READY = 2;

/** A table whose entries are computed when they are first asked for, and at most once. */
export class LazyTable<D extends DType = DType> {
  readonly #cx: Context;
  readonly #values: Tensor<D>;
  readonly #flags: Tensor<'int32'>;
  #evaluate: Evaluate;
  /** Claims are made one at a time, so that no two calls claim one position. */
  #turn: Promise<unknown> = Promise.resolve();
  /** The gets since the last reset, and the evaluations that they have under way. */
  #gets = new Set<Promise<unknown>>();
  readonly #evaluations = new Set<Promise<unknown>>();
  #reset: Promise<unknown> = Promise.resolve();
  #disposed = false;

  /** @internal */
  constructor(cx: Context, length: number, dtype: D, evaluate: Evaluate) {
    this.#evaluate = checkFunction(evaluate);
    this.#cx = cx;
    this.#values = cx.zeros([length], dtype);
    this.#flags = cx.zeros([ceilDiv(length, 16)], 'int32');
  }

  /**
   * The values at `indices`, in their shape, as a tensor that the caller disposes. Those that are
   * missing come from one call of `evaluate`. If it throws, they can be asked for again.
   */
  async get(indices: Operand): Promise<Tensor<D>> {
    this.#checkOpen('get');
    const { runtime, shape } = this.#values;
    const given = operand('get', unwrap(runtime, 'get', indices));
    const checked = new Expr<'int32'>(runtime, lift([given], ([x]) => inRange('lazy', x, shape[0], 'raise')));
    return track(this.#gets, this.#fetch(checked.compute(), this.#evaluate, this.#reset));
  }

  /** Forgets every value and keeps the storage. Gets that are under way finish first, as they began. */
  reset(evaluate: Evaluate = this.#evaluate): void {
    this.#checkOpen('reset');
    this.#evaluate = checkFunction(evaluate);
    this.#afterGets(() => this.#flags.assign(0));
  }

  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#afterGets(() => [this.#values, this.#flags].forEach((tensor) => tensor.dispose()));
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #checkOpen(operation: string): void {
    if (this.#disposed) throw new LaneworkError('disposed', `${operation}: the lazy table is disposed.`);
  }

  #afterGets(action: () => void): void {
    if (this.#gets.size === 0) return action();
    const earlier = [this.#reset, ...this.#gets];
    this.#gets = new Set();
    this.#reset = track(this.#gets, Promise.allSettled(earlier).then(action));
  }

  async #fetch(indices: Promise<Tensor<'int32'>>, evaluate: Evaluate, reset: Promise<unknown>): Promise<Tensor<D>> {
    const at = await indices;
    try {
      await reset;
      for (;;) {
        const claiming = this.#turn.then(() => this.#claim(at, evaluate));
        this.#turn = claiming.catch(() => undefined);
        const { own, alone } = await claiming;
        await own;
        const others = [...this.#evaluations];
        if (alone || (await this.#has(at, READY).all().item())) break;
        // Another call holds the rest. If it fails they are free again, and this one claims them.
        if (others.length > 0) await Promise.race(others).catch(() => undefined);
      }
      return await this.#values.take(at, { mode: 'clip' }).compute();
    } finally {
      at.dispose();
    }
  }

  #has(at: Expr, flag: number): Expr<'bool'> {
    return this.#flags.take(at.shr(4), { mode: 'clip' }).shr(at.and(15).mul(2)).and(flag).ne(0);
  }

  /** The positions are distinct, so adding sets a bit and subtracting clears it. */
  #mark(at: Expr, change: number): void {
    const bits = new Expr(at.runtime, operand('get', change)).shl(at.and(15).mul(2));
    this.#flags.assign(this.#flags.scatter(at.shr(4), bits, { op: 'add', mode: 'clip' }));
  }

  async #claim(at: Tensor<'int32'>, evaluate: Evaluate): Promise<{ own?: Promise<void>; alone: boolean }> {
    const alone = this.#evaluations.size === 0;
    const wanted = at.reshape([-1]);
    const missing = await wanted.compact(this.#has(wanted, CLAIMED).not()).unique().compute();
    if (missing.shape[0] === 0) return (missing.dispose(), { alone });
    this.#mark(missing, CLAIMED);
    return { own: track(this.#evaluations, this.#fill(missing, evaluate)), alone };
  }

  async #fill(missing: Tensor<'int32'>, evaluate: Evaluate): Promise<void> {
    const owned: Tensor[] = [missing];
    try {
      // A copy, since `evaluate` may write to its argument or dispose it.
      owned.push(await missing.compute());
      const result = await evaluate(owned[1] as Tensor<'int32'>);
      const { dtype } = this.#values;
      const values = result instanceof Expr ? await result.astype(dtype).compute() : this.#cx.tensor(result, undefined, dtype);
      owned.push(values);
      if (!sameShape(values.shape, missing.shape)) {
        throw shapeError('get', `evaluate gave ${formatShape(values.shape)} for ${missing.shape[0]} positions.`);
      }
      this.#values.assign(this.#values.scatter(missing, values, { mode: 'clip' }));
      this.#mark(missing, READY);
    } catch (error) {
      this.#mark(missing, -CLAIMED);
      throw error;
    } finally {
      for (const tensor of owned) tensor.dispose();
    }
  }
}

function checkFunction(evaluate: Evaluate): Evaluate {
  if (typeof evaluate === 'function') return evaluate;
  throw new LaneworkError('dtype', 'lazy: evaluate must be a function from positions to values.');
}

/** Keeps `promise` in `set` until it settles. */
function track<T>(set: Set<Promise<unknown>>, promise: Promise<T>): Promise<T> {
  const forget = (): unknown => set.delete(promise);
  set.add(promise);
  promise.then(forget, forget);
  return promise;
}
