// An assignment returns before it runs, and the GPU reports errors later still. Both kinds of
// failure are kept here, and reject the next call that is awaited.
import { isPromise, keepUntilSettled, type Coroutine, type MaybePromise } from '../coroutine.js';
import type { LaneworkError } from '../errors.js';
import type { Hardware } from './hardware.js';

export class DeferredErrors {
  /** Results that are still on their way from the GPU. */
  readonly inFlight = new Set<Promise<unknown>>();
  /** Unlike `fromGpu`, it is kept after it has been reported. */
  latestFromGpu?: LaneworkError;
  /** Boxed, since a signal's reason can be any value. */
  private fromJob?: { error: unknown };
  private fromGpu?: LaneworkError;

  constructor(private readonly hardware: Hardware) {}

  get hasJobError(): boolean {
    return !!this.fromJob;
  }

  recordJobError(error: unknown): void {
    this.fromJob ??= { error };
  }

  recordGpuError(error: LaneworkError): void {
    this.fromGpu ??= error;
    this.latestFromGpu = error;
  }

  /** Only the first failure is reported, so a later fault on the GPU is read and dropped. */
  *reportJobError(): Coroutine {
    try {
      yield* this.hardware.throwGpuFault();
    } catch {
      // The job's error came first.
    }
    this.throwJobError();
  }

  throwJobError(): void {
    const failure = this.fromJob;
    this.fromJob = undefined;
    if (failure) throw failure.error;
  }

  throwGpuError(): void {
    const error = this.fromGpu;
    this.fromGpu = undefined;
    if (error) throw error;
  }

  /**
   * `result`, once the GPU's pending errors have been checked. The queue need not wait for that.
   * `errorBefore` is what `latestFromGpu` was when its job began.
   */
  *checked<T>(result: MaybePromise<T>, errorBefore?: LaneworkError): Coroutine<MaybePromise<T>> {
    const { gpu } = this.hardware;
    if (!gpu && !isPromise(result) && !this.fromGpu) return result;
    // It is awaited below, but may reject before then.
    if (isPromise(result)) result.catch(() => undefined);
    const fault = gpu && (yield* gpu.takeFault());
    const checked = Promise.all([result, fault, gpu?.commands.errorsChecked()]).then(
      ([value, error]) => {
        this.throwGpuError();
        // Another call has reported it, but this result may come from the failed work too.
        if (this.latestFromGpu !== errorBefore) throw this.latestFromGpu;
        if (error) throw error;
        return value;
      },
    );
    return keepUntilSettled(this.inFlight, checked);
  }
}
