import { coroutineOf } from '../coroutine.js';
import type { LaneworkError } from '../errors.js';
import { checkOptions } from '../expr/arguments.js';
import { parseFormula } from '../expr/formula/parser.js';
import { call } from '../expr/functions.js';
import { dtypeError } from '../expr/promotion.js';
import type { Kernel, KernelOptions } from '../user-shader/types.js';
import type { Platform } from '../platform/platform.js';
import { Hardware } from '../runtime/hardware.js';
import type { ContextInfo, ContextOptions } from '../runtime/options.js';
import { Runtime } from '../runtime/runtime.js';
import { importBuffer } from '../runtime/shared-buffers.js';
import { checkDType, type ArrayOf, type DType, type OwnArrayOf } from '../tensor/dtype.js';
import {
  castValues,
  flatten,
  withShape,
  type HostData,
  type NestedNumbers,
  type Pixels,
  type Strided,
} from '../tensor/host-data.js';
import { checkCount, checkShape, shapeError, sizeOf } from '../tensor/shape.js';
import { assignAll, readAll, type CancelOption } from './evaluate.js';
import { Expr, tensorOf, type Tensor, type View } from './expr.js';
import { LazyTable, type Evaluate } from './lazy.js';
import type { Operand } from './methods.js';
import type { Profile } from './profile.js';
import { SparseMatrix, type CsrData } from './sparse.js';
import { nodeOf, unwrap } from './wrapper.js';

export interface Stats {
  /** The bytes of undisposed tensors. */
  readonly liveBytes: number;
  /** The most that tensors and scratch have taken at once. */
  readonly peakBytes: number;
  readonly compiles: number;
  readonly dispatches: number;
}

interface RandomOptions {
  /** A whole number below 2^53. */
  readonly seed: number;
  /** Each value gives fresh numbers. As a tensor, it lets a replayed step draw anew. */
  readonly counter?: number | Expr;
}

type NestedBooleans = boolean | readonly NestedBooleans[];

/** Any mix of these has one of its own dtypes. */
type Joinable = 'float64' | 'float32' | 'int32' | 'uint8' | 'bool';

type DTypeOfData<T> =
  T extends Strided<infer Data>
    ? T extends { readonly dtype: infer D extends DType }
      ? D
      : DTypeOfData<Data>
    : T extends Pixels | Uint8ClampedArray | Uint8Array
      ? 'uint8'
      : T extends NestedNumbers
        ? [T] extends [NestedBooleans]
          ? 'bool'
          : 'float32'
        : { [D in DType]: T extends ArrayOf[D] ? D : never }[DType];

type Arrays<T extends readonly Expr[]> = { -readonly [I in keyof T]: OwnArrayOf[T[I]['dtype']] };

/** Owns tensors, threads and perhaps a device. Work on it runs in the order that it was issued. */
export class Context {
  readonly #runtime: Runtime;

  /** @internal */
  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** @internal */
  get runtime(): Runtime {
    return this.#runtime;
  }

  /** The device in use. After a loss it is the new one, or `null`. */
  get device(): GPUDevice | null {
    return this.#runtime.hardware.gpu?.device ?? null;
  }

  get info(): ContextInfo {
    return this.#runtime.hardware.info;
  }

  /**
   * Copies a typed array, nested arrays, a number, an `ndarray` or an ImageData. With `dtype`, the
   * values are cast as `astype` would.
   *
   * @example cx.tensor(new Float32Array(6), [2, 3])
   */
  tensor<T extends HostData>(data: T, shape?: readonly number[]): Tensor<DTypeOfData<T>>;
  tensor<D extends DType>(
    data: HostData,
    shape: readonly number[] | undefined,
    dtype: D,
  ): Tensor<D>;
  tensor(data: HostData, shape?: readonly number[], dtype?: DType): Tensor {
    const runtime = this.#runtime;
    if (data instanceof Expr) throw shapeError('tensor', 'to copy an expression, use compute().');
    if (typeof shape === 'string') throw shapeError('tensor', 'the dtype is the third argument.');
    const given = flatten('tensor', data);
    const flat = shape === undefined ? given : withShape('tensor', given, shape);
    const type = checkDType('tensor', dtype ?? flat.dtype);
    runtime.checkFits('tensor', type, flat.values.length);
    return tensorOf(
      runtime,
      runtime.track(runtime.registry.createFrom(type, castValues(flat, type))),
      flat.shape,
    );
  }

  zeros<D extends DType = 'float32'>(shape: readonly number[], dtype?: D): Tensor<D> {
    const runtime = this.#runtime;
    const [sizes, type] = [checkShape('zeros', shape), checkDType('zeros', dtype ?? 'float32')];
    runtime.checkFits('zeros', type, sizeOf(sizes));
    return tensorOf(runtime, runtime.track(runtime.registry.create(type, sizeOf(sizes))), sizes);
  }

  /** The application's buffer, from this context's device, as a tensor. It is never destroyed here. */
  wrap<D extends DType = 'float32'>(
    buffer: GPUBuffer,
    shape: readonly number[],
    dtype?: D,
  ): Tensor<D> {
    const runtime = this.#runtime;
    const sizes = checkShape('wrap', shape);
    const type = checkDType('wrap', dtype ?? 'float32');
    runtime.checkOpen('wrap');
    const storage = importBuffer(runtime.executor, buffer, sizes, type);
    return tensorOf(runtime, runtime.track(storage, true), sizes);
  }

  /** int32 if every argument is a whole number, and else float32. */
  arange(stop: number): Expr<'int32'>;
  arange(start: number, stop: number, step?: number): Expr<'int32' | 'float32'>;
  arange(start: number, stop?: number, step?: number): Expr {
    return this.#build('arange', { start, stop, step });
  }

  /** Joins along a new axis. The parts broadcast, so some may be plain numbers. */
  stack<D extends Joinable>(
    arrays: readonly Expr<D>[],
    options?: { readonly axis?: number },
  ): Expr<D>;
  stack(arrays: readonly Operand[], options?: { readonly axis?: number }): Expr;
  stack(arrays: readonly Operand[], options?: { readonly axis?: number }): Expr {
    return this.#build('stack', { arrays, ...checkOptions('stack', [options], ['axis']) });
  }

  concat<D extends Joinable>(
    arrays: readonly Expr<D>[],
    options?: { readonly axis?: number },
  ): Expr<D>;
  concat(arrays: readonly Operand[], options?: { readonly axis?: number }): Expr;
  concat(arrays: readonly Operand[], options?: { readonly axis?: number }): Expr {
    return this.#build('concat', { arrays, ...checkOptions('concat', [options], ['axis']) });
  }

  /** In [0, 1), from Philox. The bits are the same on both sides and for any number of threads. */
  uniform(shape: readonly number[], options: RandomOptions): Expr<'float32'> {
    return this.#build('uniform', {
      shape,
      ...checkOptions('uniform', [options], ['seed', 'counter']),
    });
  }

  /** With mean 0 and deviation 1, and independent of `uniform` with the same seed. */
  normal(shape: readonly number[], options: RandomOptions): Expr<'float32'> {
    return this.#build('normal', {
      shape,
      ...checkOptions('normal', [options], ['seed', 'counter']),
    });
  }

  /** @example cx.formula('mean(x[x > limit])', { x, limit: 0.5 }) */
  formula(text: string, bindings: Readonly<Record<string, Operand>> = {}): Expr {
    const runtime = this.#runtime;
    runtime.checkOpen('formula');
    const names = new Map(
      Object.entries(bindings ?? {}).map(([name, value]) => [
        name,
        unwrap(runtime, 'formula', value),
      ]),
    );
    return new Expr(runtime, parseFormula(text, names));
  }

  /** A sparse matrix. Its structure is checked here. */
  csr(matrix: CsrData): SparseMatrix {
    this.#runtime.checkOpen('csr');
    return new SparseMatrix(this.#runtime, matrix);
  }

  lazy<D extends DType>(length: number, dtype: D, evaluate: Evaluate): LazyTable<D> {
    return new LazyTable(this, checkCount('lazy', 'length', length), dtype, evaluate);
  }

  /** Compiles a compute shader of your own, to run on this context's tensors. */
  async kernel(options: KernelOptions): Promise<Kernel> {
    this.#runtime.checkOpen('kernel');
    const { createKernel } = await import('../user-shader/user-shader.js');
    return createKernel(this, options);
  }

  /** Several results at once. Work that they share is done once. */
  async read<const T extends readonly Expr[]>(list: T, options?: CancelOption): Promise<Arrays<T>> {
    if (!Array.isArray(list) || !list.every((item) => item instanceof Expr)) {
      throw shapeError('read', 'expected a list of expressions.');
    }
    const nodes = list.map((item) => nodeOf(this.#runtime, 'read', item));
    return (await readAll(this.#runtime, nodes, options)).map(({ data }) => data) as Arrays<T>;
  }

  /** Several assignments at once. Every right side sees the old values. */
  assign(
    pairs: readonly (readonly [target: View, value: Operand])[],
    options?: CancelOption,
  ): void {
    if (!Array.isArray(pairs) || !pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) {
      throw shapeError('assign', 'expected a list of [target, value] pairs.');
    }
    assignAll(this.#runtime, pairs.flat(), options);
  }

  /** Resolves when all issued work is done, and rejects if any of it failed. */
  async finish(): Promise<void> {
    const runtime = this.#runtime;
    runtime.checkOpen('finish');
    await runtime.observe(coroutineOf(() => runtime.hardware.gpu?.idle()));
  }

  /**
   * Resolves when all issued work is on the device's queue, with no wait for the GPU. Commands that
   * the application submits after that see its results.
   */
  async submit(): Promise<void> {
    this.#runtime.checkOpen('submit');
    await this.#runtime.submit();
  }

  /** Times each kernel that `work` issues. On the GPU they then run one at a time. */
  async profile(work: () => unknown): Promise<Profile> {
    const { profile } = await import('./profile.js');
    this.#runtime.checkOpen('profile');
    return profile(this.#runtime, work);
  }

  stats(): Stats {
    const { liveBytes, registry, hardware } = this.#runtime;
    const { compiles, dispatches } = hardware.metrics;
    return { liveBytes, peakBytes: registry.peakBytes, compiles, dispatches };
  }

  /** Lets issued work finish, and then releases everything. */
  dispose(): Promise<void> {
    return this.#runtime.dispose();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  #build<D extends DType>(name: string, options: Record<string, unknown>): Expr<D> {
    const runtime = this.#runtime;
    runtime.checkOpen(name);
    const entries = Object.entries(options).map(([key, value]) => [
      key,
      unwrap(runtime, name, value),
    ]);
    return new Expr(runtime, call(name, [], Object.fromEntries(entries)));
  }
}

export async function createContextOn(
  platform: Platform,
  options: ContextOptions = {},
): Promise<Context> {
  const refuse = (message: string): LaneworkError => dtypeError('createContext', message);
  checkOptions(
    'createContext',
    [options],
    ['backend', 'threads', 'device', 'workerUrl', 'tuning', 'keepHostCopy'],
  );
  const { backend = 'auto', threads = 1, device } = options;
  if (!['auto', 'gpu', 'cpu'].includes(backend))
    throw refuse(`backend is 'auto', 'gpu' or 'cpu', not ${backend}.`);
  if (!Number.isInteger(threads) || threads < 1)
    throw refuse(`threads is a whole number from 1 up, not ${threads}.`);
  if (device && typeof device.createBuffer !== 'function')
    throw refuse('device must be a GPUDevice.');
  return new Context(new Runtime(await Hardware.open(platform, { ...options })));
}
