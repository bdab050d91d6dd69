// The GPU side: records a plan's steps as dispatches on one device.
import type { Backend, KernelReport, KernelTiming, Meter, Run } from '../backend.js';
import { after, type Eventually } from '../eventually.js';
import { LaneworkError, messageOf } from '../errors.js';
import { faultError } from '../ir/faults.js';
import { Lru } from '../lru.js';
import type { Pacer } from '../pacer.js';
import { writeParameters, type Step, type Target } from '../plan/plan.js';
import { gpuTarget, workPerSubmit } from '../schedule/gpu-geometry.js';
import type { AdapterClass, Policy } from '../schedule/policy.js';
import { bytesOf } from '../tensor/dtype.js';
import { BufferPool } from './buffer-pool.js';
import { Commands } from './commands.js';
import { Usage } from './device.js';
import { Pipelines, type Dispatch, type Launch } from './pipelines.js';
import { Transfers } from './transfers.js';
import { LAUNCH_FIELDS, usesStatus, wordsStart } from './wgsl/shader.js';

const TENSOR_USAGE =
  Usage.storage | Usage.copySrc | Usage.copyDst | Usage.vertex | Usage.index | Usage.indirect;
/** The Status struct of status.wgsl, and the part of it that holds a fault. */
const STATUS_BYTES = 32;
const FAULT_BYTES = 16;
/** About what recording a dispatch costs the calling thread. */
const RECORD_MS = 0.005;

export interface GpuSetup {
  readonly device: GPUDevice;
  readonly adapterClass: AdapterClass;
  readonly policy: Policy;
}

/** What `profile` tells of a dispatch, but for its time. */
export type Label = Pick<KernelTiming, 'name' | 'grid' | 'block' | 'bytes'>;

export class GpuBackend implements Backend<GPUBuffer> {
  readonly device: GPUDevice;
  readonly policy: Policy;
  readonly target: Target;
  readonly commands: Commands;
  readonly pool: BufferPool;
  readonly transfers: Transfers;
  /** Set once the device is known to be lost. */
  loss?: LaneworkError;
  private readonly pipelines: Pipelines;
  private readonly workPerSubmit: number;
  private readonly status: GPUBuffer;
  private readonly bindGroups = new Lru<string, GPUBindGroup>(1024);
  private readonly bufferIds = new WeakMap<GPUBuffer, number>();
  private buffersSeen = 0;
  private runNumber = 0;
  private finishedBatches = 0;
  private mayHaveFault = false;
  private previousSubmit?: Promise<unknown>;

  constructor(
    { device, adapterClass, policy }: GpuSetup,
    private readonly pacer: Pacer,
    private readonly meter: Meter,
    onError: (error: LaneworkError, batch: number) => void,
  ) {
    this.device = device;
    this.policy = policy;
    this.target = gpuTarget(policy, device.limits);
    this.workPerSubmit = workPerSubmit(adapterClass);
    this.commands = new Commands(device, onError);
    this.pool = new BufferPool(device, this.commands, TENSOR_USAGE);
    this.transfers = new Transfers(device, this.commands, pacer);
    this.pipelines = new Pipelines(device, policy, this.workPerSubmit, meter);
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
  prepare(steps: readonly Step[]): Eventually<unknown> {
    const missing = steps.filter((step) => !this.pipelines.ready(step));
    return missing.length > 0
      ? Promise.all(missing.map((step) => this.pipelines.prepare(step)))
      : undefined;
  }

  run(run: Run<GPUBuffer>): Eventually {
    if (this.loss) throw this.loss;
    this.runNumber++;
    return this.record(run, 0, 0);
  }

  /** Records one dispatch, the library's or a user's. `record` gets its pass from `begin`. */
  dispatch(label: () => Label, record: (begin: () => GPUComputePassEncoder) => void): Eventually {
    const { timings } = this.meter;
    this.meter.dispatches++;
    this.pacer.spentMs += RECORD_MS;
    if (!timings) return record(() => this.commands.pass());
    const timed = import('./stopwatch.js').then(({ timeDispatch }) =>
      timeDispatch(this.device, this.commands, this.transfers, record),
    );
    return this.alive(timed).then(
      (time) => void timings.push({ ...label(), ...time, backend: 'gpu' }),
    );
  }

  /** Turns the many ways in which a lost device fails into one error. */
  async alive<T>(work: Promise<T>): Promise<T> {
    try {
      const result = await work;
      if (this.loss) throw this.loss;
      return result;
    } catch (cause) {
      if (cause instanceof LaneworkError) throw cause;
      // The failure may be heard of a little before the loss that caused it.
      await Promise.race([this.device.lost, new Promise((resolve) => setTimeout(resolve, 100))]);
      throw (
        this.loss ?? new LaneworkError('shader', `WebGPU failed: ${messageOf(cause)}`, { cause })
      );
    }
  }

  /** Resolves once the copy has its place in the queue. `done` resolves when `into` can be trusted. */
  download(buffer: GPUBuffer, into: Uint8Array): Eventually<{ done: Promise<unknown> }> {
    return after(this.transfers.download(buffer, into), ({ done }) => ({
      done: this.alive(Promise.all([done, this.commands.verified()])),
    }));
  }

  /** Takes the first fault, if any, of the work recorded so far. Undefined if there can be none. */
  takeFault(): Eventually<{ fault: Promise<LaneworkError | undefined> } | undefined> {
    if (!this.mayHaveFault) return undefined;
    this.mayHaveFault = false;
    const words = new Int32Array(FAULT_BYTES / 4);
    return after(this.download(this.status, bytesOf(words)), ({ done }) => {
      this.commands.encoder().clearBuffer(this.status, 0, FAULT_BYTES);
      return { fault: done.then(() => faultError(words.subarray(1))) };
    });
  }

  /** Resolves when the work recorded so far is done. With none, it costs no round trip. */
  idle(): Promise<unknown> | undefined {
    const { commands } = this;
    commands.submit();
    const { batch } = commands;
    if (batch === this.finishedBatches) return undefined;
    const done = this.alive(
      Promise.all([this.device.queue.onSubmittedWorkDone(), commands.verified()]),
    );
    return done.then(() => (this.finishedBatches = Math.max(this.finishedBatches, batch)));
  }

  dispose(): void {
    this.pool.trim(0);
    this.transfers.staging.trim(0);
    this.pool.destroy(this.status);
    this.pool.destroy(this.commands.parameterBuffer);
  }

  private record(run: Run<GPUBuffer>, firstStep: number, firstDispatch: number): Eventually {
    for (let s = firstStep, d = firstDispatch; s < run.steps.length; s++, d = 0) {
      const step = run.steps[s];
      const launch = this.pipelines.ready(step)!;
      while (d < launch.dispatches.length) {
        run.signal?.throwIfAborted();
        const part = launch.dispatches[d];
        const work = part.share * step.work;
        if (this.commands.work > 0 && this.commands.work + work > this.workPerSubmit) {
          return this.keepPace().then(() => this.record(run, s, d));
        }
        run.begun = s + 1;
        d++;
        const label = (): Label => ({
          name: part.name,
          grid: [...part.grid, 1],
          block: [...launch.geometry.block, 1],
          bytes: Math.round(part.share * step.bytes),
        });
        const pending = this.dispatch(label, (begin) =>
          this.encode(run, step, launch, part, begin),
        );
        if (pending) return pending.then(() => this.record(run, s, d));
        this.commands.work += work;
      }
    }
  }

  /** Stays at most two submits ahead of the GPU, so that a long job can still be cancelled. */
  private async keepPace(): Promise<void> {
    const previous = this.previousSubmit;
    this.previousSubmit = this.idle()?.catch(() => undefined);
    await previous;
  }

  private encode(
    run: Run<GPUBuffer>,
    step: Step,
    launch: Launch,
    part: Dispatch,
    begin: () => GPUComputePassEncoder,
  ): void {
    const { parameters } = this.commands;
    const offset = this.commands.reserveParameters(launch.parameterBytes);
    const at = offset / 4;
    parameters.set([part.first, part.first + part.count, part.grid[0], this.runNumber, 0], at);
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
      return this.commands.watched(() => this.device.createBindGroup({ layout, entries }));
    });
  }

  private idOf(buffer: GPUBuffer): number {
    if (!this.bufferIds.has(buffer)) this.bufferIds.set(buffer, this.buffersSeen++);
    return this.bufferIds.get(buffer)!;
  }
}
