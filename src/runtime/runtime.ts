// A context's engine. Every call becomes a job in one queue, so a read sees all that was issued
// before it and nothing after. A request goes one way: here, evaluate.ts, executor.ts, a back end.
import { coroutineOf, type Coroutine, type MaybePromise } from '../coroutine.js';
import { LaneworkError } from '../errors.js';
import type { Token } from '../formula/tokens.js';
import { Lru } from '../lru.js';
import { checkFloat64 } from '../schedule/side.js';
import { bytesPerElement, formatBytes, type DType } from '../tensor/dtype.js';
import type { Shape } from '../tensor/shape.js';
import { DeferredErrors } from './deferred-errors.js';
import { evaluate, readBack, type HostArray } from './evaluate.js';
import { Executor, type RunOptions } from './executor.js';
import type { Hardware } from './hardware.js';
import { HostMemory, plainAllocator } from './memory.js';
import type { Result } from './plan-run.js';
import { Queue } from './queue.js';
import { StorageRegistry } from './registry.js';
import { RequestCache, type Request } from './request.js';
import { Handle, type Storage } from './storage.js';

/** A context that is dropped with no dispose still stops its threads. Its device may be in use. */
const collectedContexts = new FinalizationRegistry<Hardware>(
  (hardware) => void hardware.cpu?.workers.stop(),
);

/** Made outside the class, so that the hardware does not keep the runtime alive. */
const gpuErrorHandler =
  (registry: StorageRegistry, errors: DeferredErrors): Hardware['onGpuError'] =>
  (owner, error, batch) => {
    registry.invalidateSince({ owner, batch, error });
    errors.recordGpuError(error);
  };

type Read = Coroutine<MaybePromise<HostArray[]>>;
/** What a read saw when it ran, which is later than when it was issued. */
type Versions = { versions?: number };

export class Runtime {
  readonly registry: StorageRegistry;
  readonly executor: Executor;
  readonly queue: Queue;
  readonly assignments = new RequestCache();
  readonly evaluations = new RequestCache();
  /** Those of recent formulas, since a loop may parse one text in every round. */
  readonly tokens = new Lru<string, readonly Token[]>(32);
  /** The bytes of undisposed tensors. */
  liveBytes = 0;
  private readonly host: HostMemory;
  private readonly errors: DeferredErrors;
  private readonly collectedTensors = new FinalizationRegistry<Storage>((storage) => {
    // The application may still be drawing from the buffer, so from now on it owns it.
    if (storage.device?.shared) storage.device.shared = 'imported';
    this.free(storage);
  });
  private disposal?: Promise<void>;

  constructor(readonly hardware: Hardware) {
    this.host = new HostMemory(hardware.cpu?.heap ?? plainAllocator(), hardware.timeSlice);
    this.registry = new StorageRegistry(this.host);
    this.executor = new Executor(hardware, this.registry, this.host);
    this.errors = new DeferredErrors(hardware);
    this.queue = new Queue(hardware.timeSlice, {
      beforeJob: () => this.registry.beginJob(),
      onError: (error) => this.errors.recordJobError(error),
      afterJob: () => this.registry.endJob(),
    });
    hardware.onGpuError = gpuErrorHandler(this.registry, this.errors);
    collectedContexts.register(this, hardware, this);
  }

  assign(request: Request, options: RunOptions): void {
    if (request.resolved?.graph.usesFloat64) checkFloat64(this.hardware);
    // Such a job reads the GPU's status, and an earlier job's fault must not fail this one.
    if (request.resolved?.mayOverrun ?? true) this.issue(this.hardware.throwGpuFault());
    const job = evaluate(this.executor, request, options);
    // A small job takes its caller less time than building it did, so it runs now even if the time
    // slice has expired. A loop's worth of them in the queue would outlive a collection, and the
    // engine would then allocate all later ones as long-lived, at twice the cost.
    const isUrgent = !request.wasAssigned && this.queue.empty && request.resolved?.graph.isSmall;
    request.wasAssigned = true;
    if (isUrgent) this.hardware.timeSlice.withoutYielding(() => this.issue(job));
    else this.issue(job);
  }

  read(request: Request, options: RunOptions): Promise<HostArray[]> {
    const seen: Versions = {};
    return this.issueAndWait(this.readJob(request, options, seen)).catch((error) => {
      // The inputs may still be on the host.
      if (error?.code !== 'device-lost' || this.disposal) throw error;
      return this.issueAndWait(this.rereadJob(request, options, seen, error));
    });
  }

  /** Evaluates into a new tensor, and resolves when its values are complete. */
  compute(request: Request, options: RunOptions): Promise<{ handle: Handle; shape: Shape }> {
    return this.makeTensor(evaluate(this.executor, request, options));
  }

  /** The same for any job that gives one result. */
  async makeTensor(job: Coroutine<Result[]>): Promise<{ handle: Handle; shape: Shape }> {
    // The job fills it in, so that the tensor can be freed if the GPU then reports an error.
    const made: { handle?: Handle } = {};
    try {
      const shape = await this.issueAndWait(this.tensorJob(job, made));
      return { handle: made.handle!, shape };
    } catch (error) {
      if (made.handle) this.release(made.handle);
      throw error;
    }
  }

  /** Queues work that returns nothing. Its failure rejects the next call that is awaited. */
  issue(job: Coroutine<unknown>): void {
    this.queue.push(job);
  }

  /**
   * Queues work that is awaited, and reports earlier failures through it. A job may return a
   * promise, such as that of a read-back, and the queue then moves on without waiting for it.
   */
  issueAndWait<T>(job: Coroutine<MaybePromise<T>>): Promise<T> {
    return new Promise((resolve, reject) => this.queue.push(this.awaitedJob(job, resolve, reject)));
  }

  finish(): Promise<unknown> {
    return this.issueAndWait(coroutineOf(() => this.hardware.gpu?.idle()));
  }

  /** Reports what has already failed, but does not wait for the GPU. */
  submit(): Promise<void> {
    return new Promise((resolve, reject) => {
      const flush = (): void => {
        try {
          this.hardware.gpu?.commands.submit();
          this.errors.throwJobError();
          this.errors.throwGpuError();
          resolve();
        } catch (error) {
          reject(error);
        }
      };
      this.queue.push(coroutineOf(flush));
    });
  }

  checkOpen(operation: string): void {
    if (this.disposal)
      throw new LaneworkError('disposed', `${operation}: the context is disposed.`);
  }

  /** Refuses at once an array that no side could hold. */
  checkFits(operation: string, dtype: DType, length: number): void {
    this.checkOpen(operation);
    const { gpu, backend } = this.hardware;
    const onDevice = gpu?.maxBufferSize ?? 0;
    const most =
      gpu && backend === 'gpu' ? onDevice : Math.max(onDevice, this.host.allocator.capacity);
    const bytes = length * bytesPerElement(dtype);
    if (bytes <= most) return;
    const sizes = `${formatBytes(bytes)} is past the ${formatBytes(most)} that one array can have here`;
    throw new LaneworkError('limit', `${operation}: ${sizes}. Work in parts.`);
  }

  /** Makes `storage` a tensor's: it is freed when the handle is released or collected. */
  track(storage: Storage, unpadded = false): Handle {
    const handle = new Handle(storage, unpadded);
    this.collectedTensors.register(handle, storage, handle);
    if (!this.disposal) this.liveBytes += storage.bytes;
    return handle;
  }

  release(handle: Handle): void {
    if (handle.disposed) return;
    handle.disposed = true;
    this.collectedTensors.unregister(handle);
    this.free(handle.storage);
  }

  dispose(): Promise<void> {
    if (this.disposal) return this.disposal;
    collectedContexts.unregister(this);
    this.liveBytes = 0;
    return (this.disposal = new Promise((resolve) =>
      this.queue.push(coroutineOf(() => resolve(this.close()))),
    ));
  }

  private *readJob(request: Request, options: RunOptions, seen: Versions): Read {
    seen.versions = request.versions();
    return yield* readBack(this.executor, request, options);
  }

  /** A second try must give what the first would have, so no input may have changed since. */
  private *rereadJob(request: Request, options: RunOptions, seen: Versions, loss: unknown): Read {
    if (seen.versions !== request.versions()) throw loss;
    if (request.handles.some(({ disposed }) => disposed)) throw loss;
    return yield* readBack(this.executor, request, options);
  }

  private *tensorJob(
    job: Coroutine<Result[]>,
    made: { handle?: Handle },
  ): Coroutine<MaybePromise<Shape>> {
    const [{ storage, shape }] = yield* job;
    made.handle = this.track(storage);
    return storage.device?.owner.idle()?.then(() => shape) ?? shape;
  }

  private *awaitedJob<T>(
    job: Coroutine<MaybePromise<T>>,
    resolve: (result: MaybePromise<T>) => void,
    reject: (error: unknown) => void,
  ): Coroutine {
    const errorBefore = this.errors.latestFromGpu;
    try {
      if (this.errors.hasJobError) yield* this.errors.reportJobError();
      const result = yield* job;
      resolve(yield* this.errors.checked(result, errorBefore));
    } catch (error) {
      reject(error);
    }
    this.executor.recordWait();
  }

  private free(storage: Storage): void {
    if (this.disposal) return;
    this.liveBytes -= storage.bytes;
    // As a job it might wait for the event loop, while the caller goes on making tensors.
    if (this.queue.empty) this.registry.free(storage);
    else this.issue(coroutineOf(() => this.registry.free(storage)));
  }

  private async close(): Promise<void> {
    await Promise.allSettled(this.errors.inFlight);
    this.registry.freeAll();
    // The user may keep the disposed context, which must not keep the heap, or kernels that hold it.
    for (const cache of [this.assignments, this.evaluations, this.executor.plans]) cache.clear();
    this.host.allocator = plainAllocator();
    await this.hardware.close();
  }
}
