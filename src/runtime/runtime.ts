// A context's engine. Every call becomes a job in one queue, which is what makes a read see all
// that was issued before it and nothing after.
import { LaneworkError } from '../errors.js';
import { after, attempt, keepUntilSettled, type Eventually } from '../eventually.js';
import { formatBytes, type DType, bytesPerElement } from '../tensor/dtype.js';
import { Evaluator, type HostArray, type Started } from './evaluator.js';
import { Executor, throwFault, type RunOptions } from './executor.js';
import type { Hardware } from './hardware.js';
import { Ledger } from './ledger.js';
import { HostPlace, plainMemory } from './places.js';
import { Queue } from './queue.js';
import { RequestCache, type Request } from './request.js';
import { Scheduler } from './scheduler.js';
import { Handle, type Storage } from './storage.js';

/** A context that is dropped with no dispose still gives back its threads. Its device may be in use. */
const forgottenContexts = new FinalizationRegistry<Hardware>(
  (hardware) => void hardware.cpu?.crew.stop(),
);

const ignore = (): void => {};

export class Runtime {
  readonly ledger: Ledger;
  readonly scheduler: Scheduler;
  readonly executor: Executor;
  readonly evaluator: Evaluator;
  readonly queue: Queue;
  readonly assignments = new RequestCache();
  readonly evaluations = new RequestCache();
  /** The bytes of undisposed tensors. */
  liveBytes = 0;
  private readonly host: HostPlace;
  private readonly forgottenTensors = new FinalizationRegistry<Storage>((storage) => {
    // The application may still be drawing from the buffer, which is now its own to drop.
    if (storage.device?.shared) storage.device.shared = 'borrowed';
    this.free(storage);
  });
  /** The first failure of work that nobody awaited, and the first that the GPU reported late. */
  private readonly unreported: { job?: { error: unknown }; gpu?: LaneworkError } = {};
  private readonly underWay = new Set<Promise<unknown>>();
  private disposal?: Promise<void>;

  constructor(readonly hardware: Hardware) {
    this.host = new HostPlace(hardware.cpu?.heap ?? plainMemory(), hardware.pacer);
    this.ledger = new Ledger(this.host);
    this.scheduler = new Scheduler(hardware);
    this.executor = new Executor(hardware, this.scheduler, this.ledger, this.host);
    this.evaluator = new Evaluator(hardware, this.executor, this.ledger, this.host);
    this.queue = new Queue(hardware.pacer);
    hardware.onGpuError = Runtime.gpuErrorHandler(this.ledger, this.unreported);
    forgottenContexts.register(this, hardware, this);
  }

  // Static, so that the hardware does not keep the runtime alive.
  private static gpuErrorHandler(
    ledger: Ledger,
    unreported: Runtime['unreported'],
  ): Hardware['onGpuError'] {
    return (gpu, error, batch) => {
      ledger.spoilSince(gpu, batch, error);
      unreported.gpu ??= error;
    };
  }

  checkOpen(operation: string): void {
    if (this.disposal)
      throw new LaneworkError('disposed', `${operation}: the context is disposed.`);
  }

  /** Refuses at once an array that no side could hold. */
  checkRoom(operation: string, dtype: DType, length: number): void {
    this.checkOpen(operation);
    const { gpu, options } = this.hardware;
    const onDevice = gpu?.device.limits.maxBufferSize ?? 0;
    const most =
      gpu && options.backend === 'gpu' ? onDevice : Math.max(onDevice, this.host.memory.capacity);
    const bytes = length * bytesPerElement(dtype);
    if (bytes <= most) return;
    const sizes = `${formatBytes(bytes)} is past the ${formatBytes(most)} that one array can have here`;
    throw new LaneworkError('limit', `${operation}: ${sizes}. Work in parts.`);
  }

  track(storage: Storage, unpadded = false): Handle {
    const handle = new Handle(storage, unpadded);
    this.forgottenTensors.register(handle, storage, handle);
    if (!this.disposal) this.liveBytes += storage.bytes;
    return handle;
  }

  release(handle: Handle): void {
    if (handle.disposed) return;
    handle.disposed = true;
    this.forgottenTensors.unregister(handle);
    this.free(handle.storage);
  }

  /** For work that returns nothing. Its failure rejects the next call that is awaited. */
  issue(job: () => Eventually<unknown>): void {
    this.queue.push(() => attempt(job, this.tidy, this.remember));
  }

  /** For work that is awaited. It reports what went wrong before it, too. */
  observe<T>(job: () => Eventually<Started<T>>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const start = (): Eventually<Started<T>> => {
        // Only the first failure is reported, so a later one on the GPU must not linger.
        const dropped =
          this.unreported.job && attempt(() => throwFault(this.hardware), ignore, ignore);
        return after(dropped, () => {
          this.throwUnreported();
          return after(job(), (started) => this.verified(started));
        });
      };
      this.queue.push(() =>
        after(
          attempt(start, ({ done }) => resolve(done), reject),
          () => {
            this.scheduler.noteWait();
            this.tidy();
          },
        ),
      );
    });
  }

  assign(request: Request, options: RunOptions): void {
    const { executor, evaluator } = this;
    const { settled } = request;
    if (settled) return this.issue(() => executor.run(settled, options));
    // An earlier fault must not pass for one of this job's probes.
    this.issue(() => throwFault(this.hardware));
    this.issue(() => evaluator.settled(request, options, (last) => executor.run(last, options)));
  }

  read(request: Request, options: RunOptions): Promise<HostArray[]> {
    const versions = (): string => request.handles.map(({ storage }) => storage.version).join();
    let seen: string | undefined;
    const first = this.observe(() => {
      seen = versions();
      return this.evaluator.read(request, options);
    });
    // What was being read may still be on the host, and can then be read again.
    return first.catch((error) => {
      if (error?.code !== 'device-lost' || this.disposal) throw error;
      return this.observe(() => {
        if (seen !== versions() || request.handles.some(({ disposed }) => disposed)) throw error;
        return this.evaluator.read(request, options);
      });
    });
  }

  /** Reports what has already failed, but waits for no verdict from the GPU. */
  submit(): Promise<void> {
    const flush = (): void => {
      this.hardware.gpu?.commands.submit();
      this.throwUnreported();
      this.throwGpuError();
    };
    return new Promise((resolve, reject) => this.queue.push(() => attempt(flush, resolve, reject)));
  }

  dispose(): Promise<void> {
    if (this.disposal) return this.disposal;
    forgottenContexts.unregister(this);
    this.liveBytes = 0;
    const close = async (): Promise<void> => {
      await Promise.allSettled(this.underWay);
      this.ledger.freeAll();
      // The user may keep the disposed context, which must not keep the heap.
      this.host.memory = plainMemory();
      await this.hardware.close();
    };
    return (this.disposal = new Promise((resolve) => this.queue.push(() => resolve(close()))));
  }

  private readonly tidy = (): void => this.ledger.forgetOldConstants();

  private readonly remember = (error: unknown): void => {
    this.unreported.job ??= { error };
  };

  private throwUnreported(): void {
    const { job } = this.unreported;
    this.unreported.job = undefined;
    if (job) throw job.error;
  }

  private throwGpuError(): void {
    const { gpu } = this.unreported;
    this.unreported.gpu = undefined;
    if (gpu) throw gpu;
  }

  private free(storage: Storage): void {
    if (this.disposal) return;
    this.liveBytes -= storage.bytes;
    // As a job it might wait for the event loop, while the caller goes on making tensors.
    if (this.queue.empty) this.ledger.free(storage);
    else this.issue(() => this.ledger.free(storage));
  }

  /** Holds a value back until the GPU has owned up to any fault or error before it. */
  private verified<T>({ done }: Started<T>): Eventually<Started<T>> {
    const { gpu } = this.hardware;
    if (!gpu && !(done instanceof Promise) && !this.unreported.gpu) return { done };
    if (done instanceof Promise) done.catch(ignore);
    return after(gpu?.takeFault(), (taken) => {
      const checked = Promise.all([done, taken?.fault, gpu?.commands.verified()]).then(
        ([value, fault]) => {
          this.throwGpuError();
          if (fault) throw fault;
          return value;
        },
      );
      return { done: keepUntilSettled(this.underWay, checked) as Promise<T> };
    });
  }
}
