/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type -- The operations' methods are installed from their declarations. */
import type { NdArray } from 'ndarray';
import { LaneworkError } from '../errors.js';
import { checkOptions, operand } from '../expr/arguments.js';
import { asStored, dtypeOfNode, fromPairs } from '../expr/complex/parts.js';
import { inputOf } from '../expr/leaves.js';
import { isComplex } from '../expr/lift.js';
import type { Node, NodeOf } from '../expr/node.js';
import type { Slice } from '../expr/ops/slice.js';
import { notReal } from '../expr/promotion.js';
import { explain, type Explanation } from '../runtime/explain.js';
import type { Runtime } from '../runtime/runtime.js';
import { Handle } from '../runtime/storage.js';
import { isComplexDType, type AnyDType, type ArrayOf } from '../tensor/dtype.js';
import type { DType, OwnArrayOf, TypedArray } from '../tensor/dtype.js';
import { nestedSizes, type HostData, type NestedNumbers } from '../tensor/host-data.js';
import { rowMajor } from '../tensor/layout.js';
import { checkNestable, nest } from '../tensor/nest.js';
import { differ, formatShape, MAX_RANK, shapeError, sizeOf, type Shape } from '../tensor/shape.js';
import { bufferOfTensor, mapTensor, writeTensor } from './host-access.js';
// eslint-disable-next-line import-x/no-cycle -- The generated part of this class's own type.
import type { Methods } from './methods.js';
import type { CancelOption, ReduceOptions } from './options.js';
import { issuePixelJob } from './pixels.js';
import type { RealOf } from './result-types.js';
import {
  assignAll,
  assignment,
  cancelOption,
  computeNode,
  evaluation,
  readAll,
} from './requests.js';

/** An expression or a constant. A JavaScript number takes the dtype of the expression it meets. */
export type Operand = Expr | NestedNumbers | TypedArray;

/** An operand, real or complex. */
export type AnyOperand = Expr<AnyDType> | NestedNumbers | TypedArray;

/** The options of `draw`. */
export interface DrawOptions extends CancelOption {
  /** A table of colours, `[n, 3]` or `[n, 4]`, as bytes or from 0 to 1. Each row takes an equal share of the range. */
  readonly colormap?: Operand;
  /** `[low, high]`: the values that are black and white, or the colormap's two ends. Each is a number, or an expression with no axes. */
  readonly range?: readonly (number | Expr)[];
}

const brand = Symbol.for('lanework.Expr');

const orNull = (size: number): number | null => (Number.isNaN(size) ? null : size);

// The checker works out variance differently by what it meets first, so `out` states it.
/** Each operation is a method. */
export interface Expr<out D extends AnyDType = DType> extends Methods<D> {}

/**
 * An immutable description of an array. It owns no memory, and reads its tensors each time that it
 * is evaluated. Built once and used in a loop, it keeps its plan.
 */
export class Expr<out D extends AnyDType = DType> {
  readonly #runtime: Runtime;
  readonly #node: Node;

  /** @internal */
  constructor(runtime: Runtime, node: Node) {
    this.#runtime = runtime;
    this.#node = node;
  }

  /** @internal */
  get [brand](): true {
    return true;
  }

  /** @internal */
  get runtime(): Runtime {
    return this.#runtime;
  }

  /** @internal */
  get node(): Node {
    return this.#node;
  }

  /** The length of each axis. One that is known only after evaluation is `null`. */
  get shape(): readonly (number | null)[] {
    return this.#node.shape.map(orNull);
  }

  /** The number of axes. */
  get ndim(): number {
    return this.#node.shape.length;
  }

  /** The number of elements, or `null` if that is known only after evaluation. */
  get size(): number | null {
    const { shape } = this.#node;
    return shape.includes(0) ? 0 : orNull(sizeOf(shape));
  }

  /** The type of the elements. */
  get dtype(): D {
    return dtypeOfNode(this.#node) as D;
  }

  /** The transpose, with the axes in reverse order. */
  get T(): Expr<D> {
    return this.transpose();
  }

  /**
   * Evaluates into a flat typed array, in row-major order, on an ArrayBuffer of its own. A complex
   * element is two numbers in it, the real part first.
   *
   * - `signal`: Cancels the work.
   */
  async read(options?: CancelOption): Promise<OwnArrayOf[D]> {
    const [{ data }] = await readAll(this.#runtime, [this.#node], options);
    return data as OwnArrayOf[D];
  }

  /**
   * Evaluates an expression of exactly one element into a number. A bool gives 0 or 1, and a
   * complex one is a `dtype` error.
   *
   * - `signal`: Cancels the work.
   *
   * @example
   * await cx.tensor([1, 2, 3]).sum().item(); // 6
   */
  async item(options?: CancelOption): Promise<number> {
    const check = (shape: Shape): void => {
      if (differ(sizeOf(shape), 1))
        throw shapeError('item', `${formatShape(shape)} is not one value. Use read().`);
    };
    if (isComplex(this.#node))
      throw notReal('item', 'it gives one number, where toArray gives [re, im]');
    check(this.#node.shape);
    const [{ data, shape }] = await readAll(this.#runtime, [this.#node], options);
    check(shape);
    return data[0];
  }

  /**
   * Evaluates into nested plain arrays, as NumPy's `tolist` does. A bool gives `true` or `false`,
   * a complex number `[re, im]`, and an expression with no axes gives its one value. Types do not know the depth, so annotate
   * the result. For large results, use `read`.
   *
   * - `signal`: Cancels the work.
   *
   * @example
   * const rows: number[][] = await cx.arange(4).reshape([2, 2]).toArray();
   * rows; // [[0, 1], [2, 3]]
   */
  async toArray<T extends NestedNumbers = NestedNumbers>(options?: CancelOption): Promise<T> {
    checkNestable('toArray', this.#node.shape);
    const [{ data, shape }] = await readAll(this.#runtime, [this.#node], options);
    checkNestable('toArray', shape);
    return nest(data, shape, this.#node.dtype) as T;
  }

  /**
   * Evaluates into an array of the `ndarray` package. A complex one gets a last axis for its parts.
   *
   * - `signal`: Cancels the work.
   */
  async toNdarray(options?: CancelOption): Promise<NdArray<ArrayOf[D]>> {
    const [array] = await readAll(this.#runtime, [this.#node], options);
    return (await import('./ndarray.js')).toNdarray(array) as NdArray<ArrayOf[D]>;
  }

  /**
   * Evaluates uint8 grey `[height, width]`, RGB `[height, width, 3]` or RGBA `[height, width, 4]`
   * into pixels for a canvas.
   *
   * - `signal`: Cancels the work.
   */
  async toImageData(options?: CancelOption): Promise<ImageData> {
    if (isComplex(this.#node)) throw notReal('toImageData');
    const [array] = await readAll(this.#runtime, [this.#node], options);
    return (await import('./image.js')).toImageData(array, this.#node.dtype);
  }

  /**
   * Paints grey `[height, width]`, or that with 3 or 4 channels. Floats and bool run from 0 to 1,
   * uint16 to 65,535 and other integers to 255, and NaN is transparent. On the GPU nothing is read back.
   *
   * - `target`: A canvas, which takes the picture's size. Or a texture of that size, from this
   *   context's device and with COPY_DST usage.
   * - `colormap`: Colours for a grey picture, `[n, 3]` or `[n, 4]`.
   * - `range`: The values that are black and white, or the colormap's two ends.
   * - `signal`: Cancels the work.
   *
   * @example
   * const paint = (canvas: HTMLCanvasElement) => cx.tensor([[0, 5]]).draw(canvas, { range: [0, 9] });
   */
  async draw(
    target: HTMLCanvasElement | OffscreenCanvas | GPUTexture,
    options?: DrawOptions,
  ): Promise<void> {
    const runtime = this.#runtime;
    const { colormap, range, ...rest } = checkOptions(
      'draw',
      [options],
      ['colormap', 'range', 'signal'],
    );
    const picture = {
      values: this.#node,
      colormap: unwrap(runtime, 'draw', colormap),
      range: unwrap(runtime, 'draw', range),
    };
    const cancel = cancelOption('draw', rest);
    return issuePixelJob(runtime, 'draw', ({ draw }) => draw(runtime, picture, target, cancel));
  }

  /**
   * Evaluates into a new tensor, which stays on the side that computed it. The caller disposes it.
   *
   * - `signal`: Cancels the work.
   */
  async compute(options?: CancelOption): Promise<Tensor<D>> {
    const { handle, shape } = await computeNode(this.#runtime, this.#node, options);
    return tensorOf(this.#runtime, handle, shape, this.dtype);
  }

  /**
   * Where and how it would run now. Nothing is run.
   *
   * @example
   * console.log(String(cx.zeros([1000]).cumsum().explain()));
   */
  explain(): Explanation {
    return explain(this.#runtime.executor, evaluation(this.#runtime, 'explain', [this.#node]));
  }

  /** The dtype and the shape, as in `Tensor float32 [2, 3]`. It does not evaluate. */
  toString(): string {
    return `${this instanceof Tensor ? 'Tensor' : 'Expr'} ${this.dtype} ${formatShape(this.#node.shape)}`;
  }

  /** @internal Without this, `x * 2` would be NaN and `x > 0` false. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint !== 'number') return this.toString();
    throw new LaneworkError(
      'dtype',
      `${this} is not a number, so operators such as * and > do not work on it. ` +
        'Use a method, as in x.mul(2) or x.gt(0), or cx.formula. For one value, use await x.item().',
    );
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

/** A view's shape is known, and the operations that only rearrange it give a view again. */
export interface View<out D extends AnyDType = DType> extends Expr<D> {
  /** The length of each axis. */
  get shape(): readonly number[];
  /** The number of elements. */
  get size(): number;
  /** The transpose, with the axes in reverse order. It can be assigned to. */
  get T(): View<D>;
  // generated: view methods
  /** With an expression for an index, it gives no view. @inheritDoc */
  slice<A extends (Slice | Expr)[]>(...axes: A extends Slice[] ? never : A): Expr<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  slice(...axes: Slice[]): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  transpose(axes?: readonly number[]): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  reshape(shape: readonly (number | null)[]): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  flip(options?: Pick<ReduceOptions, 'axis'>): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  moveaxis(source: number | readonly number[], destination: number | readonly number[]): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  swapaxes(axis1: number, axis2: number): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  matrixTranspose(): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  squeeze(options?: Pick<ReduceOptions, 'axis'>): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  expandDims(axis?: number | readonly number[]): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  ravel(): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  split(indicesOrSections: number | readonly number[], options?: { axis?: number }): View<D>[];
  /** On a view of a tensor, it gives a view. @inheritDoc */
  unstack(options?: { axis?: number }): View<D>[];
  /** On a view of a tensor, it gives a view. @inheritDoc */
  rot90(k?: number, options?: { axes?: readonly number[] }): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  diagonal(offset?: number, options?: { axis1?: number; axis2?: number }): View<D>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  real(): View<RealOf<D>>;
  /** On a view of a tensor, it gives a view. @inheritDoc */
  imag(): View<RealOf<D>>;
  // end generated
}

/** Some or all of a tensor's elements. It copies nothing, and can be assigned to. */
export class View<out D extends AnyDType = DType> extends Expr<D> {
  /**
   * Overwrites in place, broadcasting and casting `value`, and returns at once. It is right even
   * when `value` reads this tensor, through any view. A failure rejects the next awaited call.
   *
   * - `signal`: Cancels the work.
   *
   * @example
   * const x = cx.tensor([1, 2, 3, 4]);
   * x.slice('1:').assign(x.slice(':-1'));
   * await x.read(); // [1, 1, 2, 3]
   */
  assign(value: AnyOperand, options?: CancelOption): void;
  /**
   * Overwrites in place, with real values.
   *
   * - `signal`: Cancels the work.
   */
  assign(value: Operand, options?: CancelOption): void;
  assign(value: AnyOperand, options?: CancelOption): void {
    assignAll(this.runtime, assignedNodes(this, value), options);
  }

  /** Where and how `assign(value)` would run, or with no value, a read. Nothing is run. */
  override explain(value?: AnyOperand): Explanation {
    if (value === undefined) return super.explain();
    return explain(this.runtime.executor, assignment(this.runtime, assignedNodes(this, value)));
  }
}

const assignedNodes = (target: View<AnyDType>, value: unknown): Node[] => [
  nodeOf(target.runtime, 'assign', target),
  nodeOf(target.runtime, 'assign', value),
];

/** An array that owns its storage, and so the only thing to dispose. */
export class Tensor<out D extends AnyDType = DType> extends View<D> {
  /** @internal */
  get handle(): Handle {
    return (asStored(this.node) as NodeOf<'input'>).source as Handle;
  }

  /** Replaces all the values, and returns at once. `data` may be changed as soon as it has. */
  write(data: HostData): void {
    writeTensor(this.runtime, this.handle, asStored(this.node).shape, data);
  }

  /**
   * Maps the values into host memory, and calls `touch` with them, to read or to change. On the CPU
   * nothing is copied. The view is valid only until `touch` ends, and `touch` must not wait for
   * this context.
   *
   * @example
   * const x = cx.zeros([3]);
   * await x.map((view) => void view.fill(7));
   * await x.read(); // [7, 7, 7]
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

  /** Calls `dispose`, at the end of a `using` declaration's block. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}

/** `shape` is that of the storage, which for a complex `dtype` ends in 2. */
export function tensorOf<D extends AnyDType>(
  runtime: Runtime,
  handle: Handle,
  shape: Shape,
  dtype?: AnyDType,
): Tensor<D> {
  const stored = inputOf(handle, rowMajor(shape));
  return new Tensor(runtime, isComplexDType(dtype) ? fromPairs(stored) : stored);
}

/** True also of another copy of the library's, so that `nodeOf` can refuse it as another context's. */
export const isExpr = (value: unknown): value is Expr =>
  value instanceof Expr || !!(value as Expr | undefined)?.[brand];

/** Any operand as a node. An expression must be of this context, and not a disposed tensor. */
export function nodeOf(runtime: Runtime, operation: string, value: unknown): Node {
  if (!isExpr(value)) return operand(operation, unwrap(runtime, operation, value));
  const { node } = value;
  if (value.runtime !== runtime) {
    const message = 'an operand belongs to another context. Read it there, and make a tensor here.';
    throw new LaneworkError('unavailable', `${operation}: ${message}`);
  }
  const read = isComplex(node) ? node.inputs[0] : node;
  if (read.kind === 'input' && read.source instanceof Handle) read.source.checkAlive(operation);
  return node;
}

/** Replaces each expression in an argument, lists included, by its node. */
export function unwrap(runtime: Runtime, operation: string, value: unknown, depth = 0): unknown {
  if (typeof value === 'number') return value;
  if (!Array.isArray(value)) return isExpr(value) ? nodeOf(runtime, operation, value) : value;
  if (depth > MAX_RANK + 1)
    throw new LaneworkError('limit', `${operation}: arrays are nested past rank ${MAX_RANK}.`);
  nestedSizes(operation, value);
  const items: unknown[] = [];
  for (const item of value) items.push(unwrap(runtime, operation, item, depth + 1));
  return items;
}
