// The GPU side: records a plan's steps as dispatches on one device.
import type {
  Backend,
  DispatchPass,
  KernelReport,
  KernelTiming,
  Metrics,
  Run,
} from '../backend.js';
import type { Coroutine, MaybePromise } from '../coroutine.js';
import { LaneworkError, messageOf } from '../errors.js';
import { faultError } from '../ir/faults.js';
import { Lru } from '../lru.js';
import type { TimeSlice } from '../time-slice.js';
import { writeParameters, type Step } from '../plan/plan.js';
import type { Target } from '../plan/target.js';
import type { DeviceSettings } from '../schedule/adapter.js';
import type { Costs } from '../schedule/cost.js';
import { loadOf, type Dispatch } from '../schedule/gpu/dispatches.js';
import { gpuTarget } from '../schedule/gpu/geometry.js';
import type { Policy } from '../schedule/policy.js';
import { bytesOf } from '../tensor/dtype.js';
import { roundDown } from '../tensor/shape.js';
import { BufferPool } from './buffer-pool.js';
import { Commands } from './commands.js';
import { createBindGroup } from './descriptors.js';
import { Usage } from './device.js';
import { Pipelines, type Launch } from './pipelines.js';
import { Transfers } from './transfers.js';
import { workDone } from './waits.js';
import { LAUNCH_FIELDS, usesStatus, wordsStart } from './wgsl/shader.js';

const TENSOR_USAGE =
  Usage.storage | Usage.copySrc | Usage.copyDst | Usage.vertex | Usage.index | Usage.indirect;
/** The Status struct of status.wgsl, and the part of it that holds a fault. */
const STATUS_BYTES = 32;
const FAULT_BYTES = 16;
/** About what recording a dispatch costs the calling thread. */
const RECORD_MS = 0.005;
/** A failure may be reported before the loss that caused it. Firefox looks for one only every 100 ms. */
const LOSS_DELAY_MS = 1000;

/** What `profile` reports of a dispatch, except for its time. */
export type Label = Pick<KernelTiming, 'name' | 'grid' | 'block' | 'bytes'>;

export class GpuBackend implements Backend<GPUBuffer> {
  readonly device: GPUDevice;
  /** In whole vectors, as tensors are allocated. */
  readonly maxBufferSize: number;
  /** Replaced by `calibrate`. */
  costs: Costs;
  readonly policy: Policy;
  readonly target: Target;
  readonly commands: Commands;
  readonly pool: BufferPool;
  readonly transfers: Transfers;
  /** Set once the device is known to be lost. */
  loss?: LaneworkError;
  private readonly pipelines: Pipelines;
  private readonly loadPerSubmit: number;
  private readonly status: GPUBuffer;
  private readonly bindGroups = new Lru<string, GPUBindGroup>(1024);
  private readonly bufferIds = new WeakMap<GPUBuffer, number>();
  private buffersSeen = 0;
  private runNumber = 0;
  private finishedBatches = 0;
  private mayHaveFault = false;
  private previousSubmit?: Promise<unknown>;

  constructor(
    device: GPUDevice,
    { costs, policy, loadPerSubmit }: DeviceSettings,
    private readonly timeSlice: TimeSlice,
    private readonly metrics: Metrics,
    onError: (error: LaneworkError, batch: number) => void,
  ) {
    this.device = device;
    this.maxBufferSize = roundDown(device.limits.maxBufferSize, 16);
    this.costs = costs;
    this.policy = policy;
    const setup = { policy, limits: device.limits, subgroups: device.features.has('subgroups') };
    this.target = gpuTarget(setup);
    this.loadPerSubmit = loadPerSubmit;
    this.commands = new Commands(device, onError);
    this.pool = new BufferPool(device, this.commands, TENSOR_USAGE);
    this.transfers = new Transfers(device, this.commands, timeSlice);
    this.pipelines = new Pipelines(device, setup, this.loadPerSubmit, metrics);
    this.status = device.createBuffer({
      size: STATUS_BYTES,
      usage: Usage.storage | Usage.copySrc | Usage.copyDst,
    });
  }

  describe(step: Step): KernelReport[] {
    const source = this.pipelines.source(step);
    const { geometry, dispatches } = this.pipelines.dispatches(step);
    return dispatches.map(({ name, grid }) => ({
      name,
      grid: [...grid, 1],
      block: [...geometry.block, 1],
      source,
    }));
  }

  /** Compiles what `steps` need. It must come before `run`. */
  prepare(steps: readonly Step[]): Promise<unknown> | undefined {
    const compiling: Promise<void>[] = [];
    for (const step of steps) {
      const pending = this.pipelines.ready(step) ? undefined : this.pipelines.prepare(step);
      if (!pending) continue;
      // It is awaited below, unless a later step is refused first.
      pending.catch(() => undefined);
      compiling.push(pending);
    }
    return compiling.length > 0 ? Promise.all(compiling) : undefined;
  }

  *run(run: Run<GPUBuffer>): Coroutine {
    if (this.loss) throw this.loss;
    this.runNumber++;
    const { commands } = this;
    for (const [index, step] of run.steps.entries()) {
      const launch = this.pipelines.ready(step)!;
      for (const part of launch.dispatches) {
        const work = part.share * loadOf(step);
        run.signal?.throwIfAborted();
        if (commands.work > 0 && commands.work + work > this.loadPerSubmit) {
          yield this.throttle();
          run.signal?.throwIfAborted();
        }
        run.begun = index + 1;
        const label = (): Label => ({
          name: part.name,
          grid: [...part.grid, 1],
          block: [...launch.geometry.block, 1],
          bytes: Math.round(part.share * step.bytes),
        });
        const timing = this.dispatch(label, (begin) => this.encode(run, step, launch, part, begin));
        if (timing) yield timing;
        else commands.work += work;
      }
    }
  }

  /**
   * Records one dispatch, the library's or a user's, direct or indirect. `record` is called once,
   * and gets its pass from `begin`. Any clear or copy that it needs comes before `begin`.
   */
  dispatch(label: () => Label, record: (begin: () => DispatchPass) => void): MaybePromise {
    const { timings, counters } = this.metrics;
    this.metrics.dispatches++;
    this.timeSlice.spentMs += RECORD_MS;
    if (!timings) return record(() => this.commands.pass());
    const timed = import('./stopwatch.js').then(({ measureDispatch }) =>
      measureDispatch(this.device, this.commands, this.transfers, record, counters?.[0]),
    );
    return this.guard(timed).then(
      (time) => void timings.push({ ...label(), ...time, backend: 'gpu' }),
    );
  }

  /** Turns the many ways in which a lost device fails into one error. */
  private async guard<T>(work: Promise<T>): Promise<T> {
    try {
      const result = await work;
      if (this.loss) throw this.loss;
      return result;
    } catch (cause) {
      if (cause instanceof LaneworkError) throw cause;
      const waited = new Promise((resolve) => setTimeout(resolve, LOSS_DELAY_MS));
      await Promise.race([this.device.lost, waited]);
      throw (
        this.loss ?? new LaneworkError('shader', `WebGPU failed: ${messageOf(cause)}`, { cause })
      );
    }
  }

  /** Ends once the copy is submitted. The promise that it gives resolves when `into` is valid. */
  *download(buffer: GPUBuffer, into: Uint8Array): Coroutine<Promise<unknown>> {
    const filled = yield* this.transfers.download(buffer, into);
    return this.guard(Promise.all([filled, this.commands.errorsChecked()]));
  }

  /** Reads and clears the first fault of the work so far. Undefined if there can be none. */
  *takeFault(): Coroutine<Promise<LaneworkError | undefined> | undefined> {
    if (!this.mayHaveFault) return undefined;
    this.mayHaveFault = false;
    const words = new Int32Array(FAULT_BYTES / 4);
    const filled = yield* this.download(this.status, bytesOf(words));
    this.commands.encoder().clearBuffer(this.status, 0, FAULT_BYTES);
    return filled.then(() => faultError(words.subarray(1)));
  }

  /** Resolves when the work recorded so far is done. With none, it costs no round trip. */
  idle(): Promise<unknown> | undefined {
    const { commands } = this;
    commands.submit();
    const { batch } = commands;
    if (batch === this.finishedBatches) return undefined;
    const done = this.guard(Promise.all([workDone(this.device), commands.errorsChecked()]));
    return done.then(() => (this.finishedBatches = Math.max(this.finishedBatches, batch)));
  }

  /** Stays at most two submits ahead of the GPU, so that a long job can still be cancelled. */
  async throttle(): Promise<void> {
    const previous = this.previousSubmit;
    this.previousSubmit = this.idle()?.catch(() => undefined);
    await previous;
  }

  dispose(): void {
    this.pool.trim(0);
    this.transfers.staging.trim(0);
    this.pool.destroy(this.status);
    this.pool.destroy(this.commands.parameterBuffer);
  }

  private encode(
    run: Run<GPUBuffer>,
    step: Step,
    launch: Launch,
    part: Dispatch,
    begin: () => DispatchPass,
  ): void {
    const { parameters } = this.commands;
    const offset = this.commands.reserveParameters(launch.parameterBytes);
    const at = offset / 4;
    const { first, count, grid, roundsLeft } = part;
    parameters.set([first, first + count, grid[0], roundsLeft, this.runNumber, 0], at);
    parameters.set(Object.values(launch.geometry.sizes), at + LAUNCH_FIELDS.length);
    writeParameters(step, run.constants, parameters, at + wordsStart(launch.geometry));
    this.mayHaveFault ||= step.checks;

    const pass = begin();
    pass.setPipeline(launch.pipelines[part.entryPoint]);
    pass.setBindGroup(0, this.bindGroup(step, launch, run.buffers), [offset]);
    pass.dispatchWorkgroups(...part.grid);
  }

  private bindGroup(
    step: Step,
    { id, layout, windows, parameterBytes }: Launch,
    buffers: readonly GPUBuffer[],
  ): GPUBindGroup {
    const key = `${id} ${windows.map(({ buffer, size }) => `${this.idOf(buffers[buffer])}:${size}`)}`;
    return this.bindGroups.obtain(key, () => {
      const resources: GPUBufferBinding[] = [
        { buffer: this.commands.parameterBuffer, size: parameterBytes },
        ...windows.map(({ buffer, offset, size }) => ({ buffer: buffers[buffer], offset, size })),
        ...(usesStatus(step) ? [{ buffer: this.status }] : []),
      ];
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      return this.commands.inErrorScopes(() =>
        createBindGroup(this.device, layout, { entries, dynamic: [0] }),
      );
    });
  }

  private idOf(buffer: GPUBuffer): number {
    if (!this.bufferIds.has(buffer)) this.bufferIds.set(buffer, this.buffersSeen++);
    return this.bufferIds.get(buffer)!;
  }
}
