/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type -- The operations' methods are installed from their declarations. */
import type { LaneworkError } from '../errors.js';
import { checkOptions } from '../expr/arguments.js';
import type { Node } from '../expr/node.js';
import { dtypeError } from '../expr/promotion.js';
import type { Platform } from '../platform/platform.js';
import { Hardware } from '../runtime/hardware.js';
import type { ContextInfo, ContextOptions } from '../runtime/options.js';
import { Runtime } from '../runtime/runtime.js';
import type { Tuning } from '../schedule/tuning.js';
import type { AnyDType, DType } from '../tensor/dtype.js';
import type { HostData, Pixels } from '../tensor/host-data.js';
import { checkCount, shapeError } from '../tensor/shape.js';
import type { ContextMethods } from './context-methods.js';
import * as create from './create.js';
import {
  isExpr,
  nodeOf,
  tensorOf,
  type AnyOperand,
  type Expr,
  type Operand,
  type Tensor,
  type View,
} from './expr.js';
import type { FormulaBinding } from './formulas.js';
import { installMethods } from './install-methods.js';
import type { Kernel, KernelOptions } from './kernel-types.js';
import { LazyTable, type Evaluate } from './lazy.js';
import { accumulate, loop } from './loops.js';
import type { AccumulateOptions, Exprs, LoopOptions, NextState, Operands } from './loops.js';
import type { CancelOption } from './options.js';
import { copyImage } from './pixels.js';
import type { Profile, ProfileOptions } from './profile.js';
import { assignAll, readAll } from './requests.js';
import type { Arrays, DTypeOfData } from './result-types.js';
import { SparseMatrix, type CsrData } from './sparse.js';

/** A context's use of memory, and its counts of work. */
export interface Stats {
  /** The bytes of undisposed tensors. */
  readonly liveBytes: number;
  /** The most that tensors and scratch have taken at once. */
  readonly peakBytes: number;
  /** How many kernels have been compiled, on either side. */
  readonly compiles: number;
  /** How many kernels have been dispatched, on either side. */
  readonly dispatches: number;
}

/** The operations with no receiver are methods of the context. */
export interface Context extends ContextMethods {}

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

  /** The adapter and the threads in use, with notes on whatever is unavailable. */
  get info(): ContextInfo {
    return this.#runtime.hardware.info;
  }

  /**
   * Copies a typed array, nested arrays, a number, an `ndarray` or an ImageData into a tensor. A
   * typed array keeps its dtype, plain numbers are float32, and booleans are bool.
   *
   * - `shape`: The shape to give the values, in row-major order. By default, the data's own.
   *
   * @example
   * cx.tensor(new Float32Array(6), [2, 3]).shape; // [2, 3]
   */
  tensor<T extends HostData>(data: T, shape?: readonly (number | null)[]): Tensor<DTypeOfData<T>>;
  /**
   * Copies data into a tensor of any dtype. For a complex one the data is pairs, each real part and
   * then its imaginary part: a flat list of them, or arrays whose last axis is 2.
   *
   * - `shape`: The shape of the tensor, which counts a pair as one, or `undefined` for the data's own.
   * - `dtype`: The dtype of the tensor.
   *
   * @example
   * await cx.tensor([3, 4, 0, 1], undefined, 'complex64').abs().read(); // [5, 1]
   */
  tensor<D extends AnyDType>(
    data: HostData,
    shape: readonly (number | null)[] | undefined,
    dtype: D,
  ): Tensor<D>;
  /**
   * Copies data into a tensor, and casts it as `astype` would.
   *
   * - `shape`: The shape to give the values, or `undefined` for the data's own.
   * - `dtype`: The dtype of the tensor.
   *
   * @example
   * await cx.tensor([1.5, 2], undefined, 'int32').read(); // [1, 2]
   */
  tensor<D extends DType>(
    data: HostData,
    shape: readonly (number | null)[] | undefined,
    dtype: D,
  ): Tensor<D>;
  tensor(data: HostData, shape?: readonly (number | null)[], dtype?: AnyDType): Tensor<AnyDType> {
    return create.tensor(this.#runtime, data, shape, dtype);
  }

  /**
   * A tensor of zeros, real or complex. It takes no memory until it is used.
   *
   * - `shape`: The length of each axis.
   * - `dtype`: The dtype of the tensor.
   */
  zeros<D extends AnyDType>(shape: readonly (number | null)[], dtype: D): Tensor<D>;
  /**
   * A tensor of zeros. It takes no memory until it is used.
   *
   * - `shape`: The length of each axis. It may be an expression's, but a `null` in it is an error.
   * - `dtype`: By default float32.
   */
  zeros<D extends DType = 'float32'>(shape: readonly (number | null)[], dtype?: D): Tensor<D>;
  zeros(shape: readonly (number | null)[], dtype?: AnyDType): Tensor<AnyDType> {
    return create.zeros(this.#runtime, shape, dtype);
  }

  /**
   * The application's buffer as a tensor, real or complex, with no copy.
   *
   * - `buffer`: From this context's device, with STORAGE, COPY_SRC and COPY_DST usage.
   * - `shape`: The shape of its contents. A complex element is a `vec2f`.
   * - `dtype`: The dtype of the tensor.
   */
  wrap<D extends AnyDType>(
    buffer: GPUBuffer,
    shape: readonly (number | null)[],
    dtype: D,
  ): Tensor<D>;
  /**
   * The application's buffer as a tensor, with no copy. It is never destroyed here.
   *
   * - `buffer`: From this context's device, with STORAGE, COPY_SRC and COPY_DST usage.
   * - `shape`: The shape of its contents, which must fill whole 4-byte words.
   * - `dtype`: By default float32.
   */
  wrap<D extends DType = 'float32'>(
    buffer: GPUBuffer,
    shape: readonly (number | null)[],
    dtype?: D,
  ): Tensor<D>;
  wrap(buffer: GPUBuffer, shape: readonly (number | null)[], dtype?: AnyDType): Tensor<AnyDType> {
    return create.wrap(this.#runtime, buffer, shape, dtype);
  }

  /**
   * Copies an image into a uint8 tensor, `[height, width, 4]`, in sRGB with straight alpha. Where a
   * GPU is in use, the pixels do not pass through the host. The caller disposes the tensor.
   *
   * - `source`: An ImageBitmap, an ImageData, a canvas, an image, a video or a VideoFrame. Close a
   *   bitmap or a frame only once the promise has settled.
   *
   * @example
   * const load = async (file: Blob) => cx.image(await createImageBitmap(file));
   */
  image(source: TexImageSource): Promise<Tensor<'uint8'>>;
  /**
   * Copies a texture into a tensor, with the dtype and the channels of its format. One channel gives
   * `[height, width]`, BGRA gives RGBA, and 16-bit floats give float32.
   *
   * - `source`: From this context's device, with COPY_SRC usage.
   */
  image(source: TexImageSource | GPUTexture): Promise<Tensor>;
  async image(source: TexImageSource | GPUTexture): Promise<Tensor> {
    const runtime = this.#runtime;
    if ('data' in Object(source)) return create.tensor(runtime, source as ImageData as Pixels);
    const { handle, shape } = await copyImage(runtime, source);
    return tensorOf(runtime, handle, shape);
  }

  /**
   * Parses text in NumPy's notation into an expression. Each operation is the function of its name.
   * Assignments may come first, and the result is the value of the last statement.
   *
   * - `bindings`: The value of each name in the text, or a function for it to call.
   *
   * @example
   * const x = cx.tensor([3, -1, 5]);
   * await cx.formula('mean(x[x > limit])', { x, limit: 0 }).item(); // 4
   */
  formula(text: string, bindings?: Readonly<Record<string, FormulaBinding<AnyOperand>>>): Expr {
    return create.formula(this.#runtime, text, bindings);
  }

  /**
   * Parses assignments in NumPy's notation, and gives an expression for each name that they assign.
   * A name that holds no array, but a word, `None` or a record, is left out.
   *
   * - `bindings`: The value of each name in the text, or a function for it to call.
   *
   * @example
   * const x = cx.tensor([1, 2, 6]);
   * const { centred } = cx.formulas('m = mean(x); centred = x - m', { x });
   * await centred.read(); // [-2, -1, 3]
   */
  formulas(
    text: string,
    bindings?: Readonly<Record<string, FormulaBinding<AnyOperand>>>,
  ): Record<string, Expr> {
    return create.formulas(this.#runtime, text, bindings);
  }

  /**
   * Repeats a step on a record of arrays, and gives the last state. Where each element needs only its
   * own state, the whole loop is one kernel. Any other step is one plan replayed.
   *
   * - `state`: The initial values. Each takes the shape and dtype that the step settles on.
   * - `step`: Gives the next state from this one and the round, `i`. It is called now, perhaps more
   *   than once, and never at run time.
   * - `times`: The most rounds: a number, or integers that may differ by element.
   * - `while`: Tested before each round. An element that fails it keeps its state from then on.
   *
   * @example
   * const { n, steps } = cx.loop(
   *   { n: cx.tensor([6, 7], [2], 'int32'), steps: 0 },
   *   (s) => ({ n: cx.formula('where(n % 2, 3 * n + 1, n // 2)', s), steps: s.steps.add(1) }),
   *   { times: 1000, while: (s) => s.n.gt(1) },
   * );
   * await steps.read(); // [8, 16]
   */
  loop<S extends Operands<S, AnyOperand>, R>(
    state: S,
    step: (state: Exprs<S>, i: Expr<'int32'>) => NextState<NoInfer<S>, R, AnyOperand>,
    options: LoopOptions<NoInfer<S>>,
  ): Exprs<S> {
    return loop(this.#runtime, state, step, options) as Exprs<S>;
  }

  /**
   * Runs a recurrence along an axis, and gives every state. Each result has that axis in its place.
   *
   * - `state`: The initial values, as for `loop`.
   * - `step`: Gives the next state from this one, the arrays' slices and the round, `i`.
   * - `over`: The arrays. The step gets their slices, without `axis`.
   * - `axis`: The axis to run along. By default 0.
   * - `reverse`: Runs from the last slice to the first. `i` still counts from 0.
   *
   * @example
   * const x = cx.tensor([4, 0, 8]);
   * const { y } = cx.accumulate({ y: 0 }, ({ y }, { x }) => ({ y: y.add(x).div(2) }), { over: { x } });
   * await y.read(); // [2, 1, 4.5]
   */
  accumulate<S extends Operands<S, AnyOperand>, O extends Operands<O, AnyOperand>, R>(
    state: S,
    step: (
      state: Exprs<S>,
      slices: Exprs<O>,
      i: Expr<'int32'>,
    ) => NextState<NoInfer<S>, R, AnyOperand>,
    options: AccumulateOptions<O>,
  ): Exprs<S> {
    return accumulate(this.#runtime, state, step, options) as Exprs<S>;
  }

  /**
   * Checks and copies a sparse matrix in compressed sparse row form.
   *
   * @example
   * const matrix = cx.csr({ shape: [2, 3], indptr: [0, 1, 3], indices: [2, 0, 1], data: [5, 1, 2] });
   * await matrix.matmul([1, 10, 100]).read(); // [500, 21]
   */
  csr(matrix: CsrData): SparseMatrix {
    this.#runtime.checkOpen('csr');
    return new SparseMatrix(this.#runtime, matrix);
  }

  /**
   * A table of `length` entries that calls `evaluate` only for those that are asked for, and only
   * once for each.
   *
   * @example
   * const squares = cx.lazy(1_000_000, 'int32', (positions) => positions.mul(positions));
   * await (await squares.get([3, 9, 3])).read(); // [9, 81, 9]
   */
  lazy<D extends DType>(length: number, dtype: D, evaluate: Evaluate): LazyTable<D> {
    return new LazyTable(this.#runtime, checkCount('lazy', 'length', length), dtype, evaluate);
  }

  /**
   * Compiles a compute shader of your own, to run on this context's tensors.
   *
   * - `wgsl`: The shader's source.
   * - `name`, `entryPoint`: What errors call it, and which entry point to run if it has several.
   * - `constants`, `block`: Values for its overrides, and for those in its workgroup size.
   * - `equivalent`: The same work as expressions, which runs where there is no GPU.
   *
   * @example
   * const wgsl =
   *   `@group(0) @binding(0) var<storage, read_write> x: array<f32>;` +
   *   `@compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {` +
   *   `  x[id.x] *= 2;` +
   *   `}`;
   * const double = await cx.kernel({ wgsl, equivalent: { x: '2 * x' } });
   * const x = cx.tensor([1, 2]);
   * double.run({ x });
   * await x.read(); // [2, 4]
   */
  async kernel(options: KernelOptions): Promise<Kernel> {
    this.#runtime.checkOpen('kernel');
    const { createUserShader } = await import('./user-shader.js');
    return createUserShader(this.#runtime, options);
  }

  /**
   * Evaluates several expressions into typed arrays. Work that they share is done once.
   *
   * - `signal`: Cancels the work.
   *
   * @example
   * const x = cx.tensor([3, 1, 2]);
   * const [least, at] = await cx.read([x.min(), x.argmin()]);
   * [least[0], at[0]]; // [1, 1]
   */
  async read<const T extends readonly Expr<AnyDType>[]>(
    list: T,
    options?: CancelOption,
  ): Promise<Arrays<T>> {
    if (!Array.isArray(list) || !list.every(isExpr)) {
      throw shapeError('read', 'expected a list of expressions.');
    }
    const nodes = list.map((item) => nodeOf(this.#runtime, 'read', item));
    return (await readAll(this.#runtime, nodes, options)).map(({ data }) => data) as Arrays<T>;
  }

  /**
   * Several assignments at once, as `[target, value]` pairs. Every value sees the old contents.
   *
   * - `signal`: Cancels the work.
   *
   * @example
   * const [a, b] = [cx.tensor([1]), cx.tensor([2])];
   * cx.assign([[a, b], [b, a]]);
   * await a.read(); // [2]
   */
  assign(
    pairs: readonly (readonly AnyOperand[] & { readonly 0?: View<AnyDType> })[],
    options?: CancelOption,
  ): void;
  /**
   * Several assignments at once, from pairs that are typed as tuples.
   *
   * - `signal`: Cancels the work.
   */
  assign(pairs: readonly (readonly [target: View, value: Operand])[], options?: CancelOption): void;
  assign(pairs: readonly (readonly AnyOperand[])[], options?: CancelOption): void {
    if (!Array.isArray(pairs) || !pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) {
      throw shapeError('assign', 'expected a list of [target, value] pairs.');
    }
    const runtime = this.#runtime;
    const nodes: Node[] = [];
    pairs.forEach(([target, value]) =>
      nodes.push(nodeOf(runtime, 'assign', target), nodeOf(runtime, 'assign', value)),
    );
    assignAll(runtime, nodes, options);
  }

  /** Resolves when all issued work is done, and rejects if any of it failed. */
  async finish(): Promise<void> {
    this.#runtime.checkOpen('finish');
    await this.#runtime.finish();
  }

  /**
   * Resolves when all issued work is on the device's queue, with no wait for the GPU. Commands that
   * the application submits after that see its results.
   */
  async submit(): Promise<void> {
    this.#runtime.checkOpen('submit');
    await this.#runtime.submit();
  }

  /**
   * Times each kernel that `work` issues. On the GPU they then run one at a time.
   *
   * - `counters`: Also counts each GPU kernel's memory traffic, bank conflicts and barriers.
   *
   * @example
   * const x = cx.zeros([1000]);
   * const { kernels } = await cx.profile(() => x.assign(x.add(1)));
   * kernels.length; // 1
   */
  async profile(work: () => unknown, options?: ProfileOptions): Promise<Profile> {
    const { profile } = await import('./profile.js');
    this.#runtime.checkOpen('profile');
    return profile(this.#runtime, work, options);
  }

  /**
   * Measures this machine's costs in about 200 ms, and chooses each job's side by them from then on.
   * It returns them as a tuning, to store and to give to `createContext`. With no GPU in use, only
   * the CPU is measured.
   *
   * @example
   * const tuning = await cx.calibrate();
   * tuning.version; // 1
   */
  async calibrate(): Promise<Tuning> {
    const { calibrate } = await import('./calibrate.js');
    this.#runtime.checkOpen('calibrate');
    return calibrate(this.#runtime);
  }

  /** The live and peak bytes, and the counts of compilations and dispatches so far. */
  stats(): Stats {
    const { liveBytes, registry, hardware } = this.#runtime;
    const { compiles, dispatches } = hardware.metrics;
    return { liveBytes, peakBytes: registry.peakBytes, compiles, dispatches };
  }

  /** Lets issued work finish, and then releases everything. */
  dispose(): Promise<void> {
    return this.#runtime.dispose();
  }

  /** Calls `dispose`, at the end of an `await using` declaration's block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

installMethods(Context.prototype);

export async function createContextOn(
  platform: Platform,
  options: ContextOptions = {},
): Promise<Context> {
  const refuse = (message: string): LaneworkError => dtypeError('createContext', message);
  checkOptions(
    'createContext',
    [options],
    ['backend', 'threads', 'device', 'workerUrl', 'tuning', 'keepHostCopy', 'engineFlags'],
  );
  const { backend = 'auto', threads = 1, device, engineFlags = false } = options;
  if (!['auto', 'gpu', 'cpu'].includes(backend))
    throw refuse(`backend is 'auto', 'gpu' or 'cpu', not ${backend}.`);
  if (!Number.isInteger(threads) || threads < 1)
    throw refuse(`threads is a whole number from 1 up, not ${threads}.`);
  if (typeof engineFlags !== 'boolean') throw refuse('engineFlags is true or false.');
  if (device && typeof device.createBuffer !== 'function')
    throw refuse('device must be a GPUDevice.');
  return new Context(new Runtime(await Hardware.open(platform, { ...options })));
}
