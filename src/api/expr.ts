/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type -- The methods are installed from the table of operations. */
import type { NdArray } from 'ndarray';
import { checkOptions } from '../expr/arguments.js';
import { call, signatures } from '../expr/functions.js';
import { inputOf } from '../expr/leaves.js';
import type { Node } from '../expr/node.js';
import type { Slice } from '../expr/ops/slice.js';
import { explain, type Explanation } from '../runtime/explain.js';
import type { Runtime } from '../runtime/runtime.js';
import { Handle } from '../runtime/storage.js';
import { dtypes, type ArrayOf, type DType, type OwnArrayOf } from '../tensor/dtype.js';
import type { HostData } from '../tensor/host-data.js';
import { rowMajor } from '../tensor/layout.js';
import { differ, formatShape, shapeError, sizeOf, type Shape } from '../tensor/shape.js';
import {
  assignAll,
  assignment,
  computeNode,
  evaluation,
  readAll,
  type CancelOption,
} from './evaluate.js';
import { bufferOfTensor, mapTensor, writeTensor } from './host-access.js';
import type { Methods, Operand, ReduceOptions } from './methods.js';
import { unwrap, Wrapper } from './wrapper.js';

export interface Expr<D extends DType = DType> extends Methods<D> {}

/**
 * An immutable description of an array. It owns no memory, and reads its tensors each time that it
 * is evaluated. Built once and used in a loop, it keeps its plan.
 */
export class Expr<D extends DType = DType> extends Wrapper {
  /** A length that is known only after evaluation is `null`. */
  get shape(): readonly (number | null)[] {
    return this.node.shape.map((n) => (Number.isNaN(n) ? null : n));
  }

  get dtype(): D {
    return this.node.dtype as D;
  }

  get T(): Expr<D> {
    return this.transpose();
  }

  /** The values in row-major order, on an ArrayBuffer of their own. */
  async read(options?: CancelOption): Promise<OwnArrayOf[D]> {
    const [{ data }] = await readAll(this.runtime, [this.node], options);
    return data as OwnArrayOf[D];
  }

  /** The one value of an expression that has exactly one. */
  async item(options?: CancelOption): Promise<number> {
    const check = (shape: Shape): void => {
      if (differ(sizeOf(shape), 1))
        throw shapeError('item', `${formatShape(shape)} is not one value. Use read().`);
    };
    check(this.node.shape);
    const [{ data, shape }] = await readAll(this.runtime, [this.node], options);
    check(shape);
    return data[0];
  }

  async toNdarray(options?: CancelOption): Promise<NdArray<ArrayOf[D]>> {
    const [array] = await readAll(this.runtime, [this.node], options);
    return (await import('./ndarray.js')).toNdarray(array) as NdArray<ArrayOf[D]>;
  }

  /** From uint8 grey [height, width], RGB [height, width, 3] or RGBA [height, width, 4]. */
  async toImageData(options?: CancelOption): Promise<ImageData> {
    const [array] = await readAll(this.runtime, [this.node], options);
    return (await import('./image.js')).toImageData(array, this.dtype);
  }

  /** Evaluates into a new tensor, which the caller disposes. */
  async compute(options?: CancelOption): Promise<Tensor<D>> {
    const { handle, shape } = await computeNode(this.runtime, this.node, options);
    return tensorOf(this.runtime, handle, shape);
  }

  /** Where and how it would run now. Nothing is run. */
  explain(): Explanation {
    const { runtime } = this;
    return explain(runtime.executor, evaluation(runtime, 'explain', [this.node]));
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  override toString(): string {
    return `${this instanceof Tensor ? 'Tensor' : 'Expr'} ${this.dtype} ${formatShape(this.node.shape)}`;
  }
}

export interface View<D extends DType = DType> {
  get shape(): readonly number[];
  get T(): View<D>;
  slice(...axes: Slice[]): View<D>;
  transpose(axes?: readonly number[]): View<D>;
  /** It can be assigned to only where strides can express it, as they can for a whole tensor. */
  reshape(shape: readonly number[]): View<D>;
  flip(options?: Pick<ReduceOptions, 'axis'>): View<D>;
}

/** Some or all of a tensor's elements. It copies nothing, and can be assigned to. */
export class View<D extends DType = DType> extends Expr<D> {
  /**
   * Overwrites in place, broadcasting and casting `value`, and returns at once. It is right even
   * when `value` reads this tensor, through any view.
   *
   * @example x.assign(table.lookup(x).mul(5).sub(3))
   */
  assign(value: Operand, options?: CancelOption): void {
    assignAll(this.runtime, [this, value], options);
  }

  /** With `value`, where and how `assign(value)` would run. */
  override explain(value?: Operand): Explanation {
    if (value === undefined) return super.explain();
    const { runtime } = this;
    return explain(runtime.executor, assignment(runtime, [this, value]));
  }
}

/** An array that owns its storage, and so the only thing to dispose. */
export class Tensor<D extends DType = DType> extends View<D> {
  /** @internal */
  get handle(): Handle {
    return (this.node as Extract<Node, { kind: 'input' }>).source as Handle;
  }

  /** Replaces all the values, and returns at once. `data` may be changed as soon as it has. */
  write(data: HostData): void {
    writeTensor(this.runtime, this.handle, this.node.shape, data);
  }

  /**
   * Calls `touch` with the values on the host, to read or to change. On the CPU nothing is copied.
   * The view is good only until `touch` ends, and `touch` must not wait for this context.
   */
  async map<T>(touch: (view: ArrayOf[D]) => T | Promise<T>): Promise<T> {
    if (typeof touch !== 'function') throw shapeError('map', 'expected a function.');
    return mapTensor(this.runtime, this.handle, (view) => touch(view as ArrayOf[D]));
  }

  /**
   * The tensor's buffer, for use as vertex, index, indirect or storage data. It stays the same until
   * the tensor is disposed. Submit commands that use it after `await cx.submit()`.
   */
  async gpuBuffer(): Promise<GPUBuffer> {
    return bufferOfTensor(this.runtime, this.handle);
  }

  /** Frees the storage, once issued work is done with it. */
  dispose(): void {
    this.runtime.release(this.handle);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}

export function tensorOf<D extends DType>(
  runtime: Runtime,
  handle: Handle,
  shape: Shape,
): Tensor<D> {
  return new Tensor(runtime, inputOf(handle, rowMajor(shape)));
}

/** Options that a method takes by position, ahead of its object of options. */
const positional: Record<string, number> = {
  clip: 2,
  astype: 1,
  transpose: 1,
  reshape: 1,
  broadcastTo: 1,
  topk: 1,
  argtopk: 1,
};
const viewMethods = ['slice', 'transpose', 'reshape', 'flip'];

function invoke(self: Expr, name: string, given: unknown[]): Node {
  const { operands, options } = signatures.get(name)!;
  const [receiver, ...args] = unwrap(self.runtime, name, [self, ...given]) as [Node, ...unknown[]];
  if (name === 'slice') return call(name, [receiver], { axes: args });
  const arrays = args.splice(0, operands.length - 1);
  if (arrays.length < operands.length - 1) {
    throw shapeError(name, `an operand is missing. It takes ${operands.length - 1}.`);
  }
  const leading = options.slice(0, positional[name] ?? 0).map((option) => [option, args.shift()]);
  const keywords = checkOptions(name, args, options.slice(leading.length));
  const settings = Object.entries(keywords).map(([key, value]) => [
    key,
    unwrap(self.runtime, name, value),
  ]);
  return call(name, [receiver, ...arrays], Object.fromEntries([...leading, ...settings]));
}

for (const [name, { operands }] of signatures) {
  if (operands.length === 0 || dtypes.includes(name as DType)) continue;
  function method(this: Expr, ...args: unknown[]): Expr {
    const staysView = this instanceof View && viewMethods.includes(name);
    return new (staysView ? View : Expr)(this.runtime, invoke(this, name, args));
  }
  Object.defineProperty(Expr.prototype, name, {
    value: method,
    writable: true,
    configurable: true,
  });
}
