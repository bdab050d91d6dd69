// Shares one step's tasks between the calling thread and the workers.
import type { MaybePromise } from '../../src/coroutine.js';
import { LaneworkError, messageOf } from '../../src/errors.js';
import { SLICE_MS, type TimeSlice } from '../../src/time-slice.js';
import { SCRATCH_BYTES, type CpuGeometry } from '../../src/schedule/cpu-geometry.js';
import type { Block, Heap } from '../heap.js';
import * as Control from '../control.js';
import type { Workers } from './workers.js';
import { claim, runTask, type Entry } from './tickets.js';

export interface CompiledKernel {
  readonly id: number;
  readonly code: Uint8Array;
  readonly entry: Entry;
  /** It has had a long run, so the engine has optimised it. */
  isWarm?: boolean;
}

/** A task takes milliseconds, so a worker that holds one for this long has hung. */
const STALL_MS = 20_000;
const CALLER_SPIN_MS = 1;
/**
 * A worker takes about this long to start, on a core that the engine needs to optimise the first
 * kernels. So they start once as much has been spent without them, or for a step that is far longer.
 */
const START_MS = 25;
const WORK_WORTH_A_START = 2e9;

export class Pool {
  /** The address of the calling thread's scratch memory. */
  private readonly scratch: number;
  private readonly control: Int32Array;
  /** The time that the calling thread has spent on tasks. */
  private workedMs = 0;
  private code?: { block: Block; bytes: Uint8Array };

  constructor(
    private readonly heap: Heap,
    private readonly workers: Workers,
    private readonly timeSlice: TimeSlice,
    private readonly mayBlock: boolean,
  ) {
    this.control = heap.words;
    this.scratch = heap.allocate(SCRATCH_BYTES).address;
  }

  /** When this fails or is cancelled, no thread is still at work on the step. */
  run(kernel: CompiledKernel, geometry: CpuGeometry, signal?: AbortSignal): MaybePromise {
    this.publish(kernel, geometry);
    try {
      if (this.work(kernel, geometry.tasks)) return;
    } catch (error) {
      return this.abort(error);
    }
    return this.finish(kernel, geometry.tasks, signal).catch((error) => this.abort(error));
  }

  /** Runs every task on the calling thread. */
  async runAlone(
    { entry }: CompiledKernel,
    { units, batch }: CpuGeometry,
    signal?: AbortSignal,
  ): Promise<void> {
    for (let first = 0; first < units; first += batch) {
      if (this.timeSlice.expired) await this.timeSlice.yieldToEventLoop();
      signal?.throwIfAborted();
      const start = performance.now();
      this.runHere(entry, first, Math.min(units, first + batch));
      this.timeSlice.spentMs += performance.now() - start;
    }
  }

  runHere(entry: Entry, first: number, end: number): void {
    try {
      entry(first, end, this.scratch);
    } catch (error) {
      throw kernelFailure(error);
    }
  }

  private publish(
    { id, code }: CompiledKernel,
    { units, batch, tasks, long, work }: CpuGeometry,
  ): void {
    const { control, workers, heap } = this;
    workers.crash = undefined;
    if (workers.wereStarted || work >= WORK_WORTH_A_START) workers.startMissing();
    if (control[Control.kernel] !== id) {
      if (!this.code || this.code.block.size < code.length) {
        const block = heap.allocate(Math.max(2 ** 16, 2 * code.length));
        if (this.code) heap.release(this.code.block);
        this.code = { block, bytes: heap.bytes(block, block.size) };
      }
      this.code.bytes.set(code);
      control[Control.kernel] = id;
      control[Control.codeAddress] = this.code.block.address;
      control[Control.codeLength] = code.length;
    }
    control[Control.units] = units;
    control[Control.batch] = batch;
    control[Control.firstTicket] = control[Control.end];
    Atomics.store(control, Control.done, 0);
    Atomics.add(control, Control.end, tasks);
    const wanted = Atomics.load(control, Control.sleepers) - (long ? 0 : workers.oversubscribed);
    if (wanted > 0) Atomics.notify(control, Control.end, Math.min(wanted, tasks - 1));
  }

  /** Works, then waits, for the rest of a time slice. Gives whether the step is done. */
  private work({ entry }: CompiledKernel, tasks: number): boolean {
    const { control, timeSlice } = this;
    const start = performance.now();
    const deadline = start + Math.max(1, SLICE_MS - timeSlice.spentMs);
    let now = start;
    for (let task; now < deadline && (task = claim(control)) >= 0; now = performance.now()) {
      runTask(control, task, entry, this.scratch);
    }
    if ((this.workedMs += now - start) > START_MS && !this.workers.wereStarted)
      this.workers.startMissing();
    const spinUntil = this.mayBlock
      ? now + (this.workers.oversubscribed > 0 ? CALLER_SPIN_MS / 20 : CALLER_SPIN_MS)
      : Infinity;
    let done: number;
    while ((done = Atomics.load(control, Control.done)) < tasks && now < deadline) {
      if (now >= spinUntil) {
        Atomics.store(control, Control.callerWaits, 1);
        Atomics.wait(control, Control.done, done, deadline - now);
        Atomics.store(control, Control.callerWaits, 0);
      }
      now = performance.now();
    }
    timeSlice.spentMs += now - start;
    return done === tasks;
  }

  private async finish(kernel: CompiledKernel, tasks: number, signal?: AbortSignal): Promise<void> {
    let [seen, stalled] = [-1, 0];
    do {
      await this.timeSlice.yieldToEventLoop();
      signal?.throwIfAborted();
      const done = Atomics.load(this.control, Control.done);
      [seen, stalled] = [done, done === seen ? stalled + SLICE_MS : 0];
      if (stalled > STALL_MS) await this.workers.terminateBusy();
      if (this.workers.crash) {
        throw new LaneworkError(
          'worker',
          `A worker died in the middle of a kernel: ${this.workers.crash}.`,
        );
      }
    } while (!this.work(kernel, tasks));
  }

  private async abort(error: unknown): Promise<never> {
    while (claim(this.control) >= 0);
    const deadline = performance.now() + STALL_MS;
    while (this.workers.isBusy()) {
      await this.timeSlice.yieldToEventLoop();
      if (performance.now() > deadline) await this.workers.terminateBusy();
    }
    throw error instanceof WebAssembly.RuntimeError ? kernelFailure(error) : error;
  }
}

function kernelFailure(cause: unknown): LaneworkError {
  return new LaneworkError('worker', `A kernel failed on the CPU: ${messageOf(cause)}.`, { cause });
}
