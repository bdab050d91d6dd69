// Finds what a context can run on, notes why not where it cannot, and replaces a lost device.
import { CpuBackend } from '../../cpu-fallback/backend.js';
import { cpuProblem, hasFusedMultiplyAdd } from '../../cpu-fallback/features.js';
import type { Metrics } from '../backend.js';
import type { Coroutine } from '../coroutine.js';
import { errorWithNote, LaneworkError, messageOf } from '../errors.js';
import type { GpuBackend } from '../gpu/backend.js';
import { describeAdapter, findAdapter, openDevice, type AdapterInfo } from '../gpu/device.js';
import { textOf, type Message, type Note, type Topic } from '../notes.js';
import type { Platform } from '../platform/platform.js';
import { deviceSettings, skipsAdapter } from '../schedule/adapter.js';
import type { Machine } from '../schedule/side.js';
import { TimeSlice } from '../time-slice.js';
import type { ContextInfo, ContextOptions } from './options.js';

const adapterSkipped: Message = (spell) =>
  `The only WebGPU adapter is a software one, and wasm is faster, so the CPU is used. Pass ${spell.backend('gpu')} to use it anyway.`;

export class Hardware implements Machine {
  readonly backend: Machine['backend'];
  readonly metrics: Metrics = { compiles: 0, dispatches: 0, profiles: 0 };
  readonly timeSlice: TimeSlice;
  readonly notes: Note[] = [];
  cpu?: CpuBackend;
  gpu?: GpuBackend;
  /** Set while a lost device is being replaced. */
  reopening?: Promise<void>;
  /** Called when the device rejects a submit. */
  onGpuError?: (gpu: GpuBackend, error: LaneworkError, batch: number) => void;
  private adapter: AdapterInfo | null = null;
  private closed = false;

  private constructor(
    readonly platform: Platform,
    /** `calibrate` replaces their tuning. */
    public options: ContextOptions,
  ) {
    this.backend = options.backend ?? 'auto';
    this.timeSlice = new TimeSlice(platform.nextTask);
  }

  static async open(platform: Platform, options: ContextOptions): Promise<Hardware> {
    const hardware = new Hardware(platform, options);
    await Promise.all([hardware.openCpu(), hardware.backend === 'cpu' || hardware.openGpu()]);
    const { backend, cpu, gpu } = hardware;
    if (backend === 'gpu' ? gpu : (cpu ?? gpu)) return hardware;
    await hardware.close();
    throw hardware.unavailable((spell) => `${spell.contextPrefix}there is nothing to run on.`);
  }

  get info(): ContextInfo {
    const { cpu } = this;
    return {
      adapter: this.adapter,
      cpu: {
        available: !!cpu,
        threads: cpu?.threads ?? 0,
        simd: !!cpu,
        relaxedSimd: !!cpu?.features.fusedMultiplyAdd,
        vectorBits: cpu?.features.wide ? 256 : 128,
      },
      notes: this.notes.map(({ message }) => textOf(message)),
    };
  }

  /** The error for work that needs a missing side. The notes follow `problem`, to say why. */
  unavailable(problem: Message): LaneworkError {
    const reasons = this.notes.map(({ message }) => message);
    const lacksCpu = this.backend === 'cpu' && !this.cpu;
    if (this.backend === 'cpu' && !lacksCpu) {
      reasons.push((spell) => `The context was made with ${spell.backend('cpu')}.`);
    }
    return errorWithNote('unavailable', {
      topic: lacksCpu ? 'no-cpu' : 'no-gpu',
      message: (spell) => [problem, ...reasons].map((part) => textOf(part, spell)).join(' '),
    });
  }

  /** Throws the first fault of the work so far. It waits for the GPU only if there can be one. */
  *throwGpuFault(): Coroutine {
    const pending = this.gpu && (yield* this.gpu.takeFault());
    const fault = pending && (yield pending);
    if (fault) throw fault;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.reopening;
    const { cpu, gpu } = this;
    this.cpu = this.gpu = this.onGpuError = undefined;
    gpu?.dispose();
    if (!this.options.device) gpu?.device.destroy();
    await cpu?.workers.stop();
  }

  private note(topic: Topic, message: Message): void {
    const isRepeat = this.notes.some((note) => textOf(note.message) === textOf(message));
    if (!isRepeat) this.notes.push({ topic, message });
  }

  private async openCpu(): Promise<void> {
    const { platform } = this;
    const problem = cpuProblem();
    if (problem) return this.note('no-cpu', problem);
    const onOneThread = (why: string): void => this.note('one-thread', why);
    let threads = this.options.threads ?? platform.cores;
    if (threads > 1 && platform.noThreads) {
      onOneThread(platform.noThreads);
      threads = 1;
    }
    try {
      const wide =
        !!(this.options.engineFlags && platform.setEngineFlags?.()) &&
        (await import('../../cpu-fallback/vector-probe.js')).mergesVectors();
      const features = { wide, fusedMultiplyAdd: hasFusedMultiplyAdd() };
      this.cpu = new CpuBackend(
        platform,
        threads,
        features,
        this.timeSlice,
        this.metrics,
        onOneThread,
      );
    } catch (error) {
      const why = `The CPU path is not available, since it got no shared memory: ${messageOf(error)}`;
      return this.note('no-cpu', why);
    }
    if (threads > 1 && platform.threadsFailSilently && this.backend !== 'gpu')
      await this.cpu.workers.startAndWait();
  }

  private async openGpu(): Promise<void> {
    if (this.options.device) return this.attach(this.options.device);
    const adapter = await findAdapter(this.platform);
    if (typeof adapter === 'string') return this.note('no-gpu', adapter);
    this.adapter = describeAdapter(adapter);
    if (skipsAdapter(this, this.adapter.class))
      return this.note('software-adapter', adapterSkipped);
    const device = await openDevice(adapter);
    if (typeof device === 'string') return this.note('no-gpu', device);
    await this.attach(device);
    if (!this.gpu) device.destroy();
  }

  private async attach(device: GPUDevice): Promise<void> {
    const { options } = this;
    const adapter = (this.adapter = describeAdapter(device));
    // A lazy chunk, so that a page with no WebGPU never fetches the WGSL generator.
    const chunk = await import('../gpu/backend.js').catch((error) =>
      this.note('no-gpu', `The WebGPU back end did not load: ${messageOf(error)}`),
    );
    if (!chunk) return;
    const { tuning, note } =
      options.tuning === undefined
        ? {}
        : (await import('../schedule/tuning.js')).readTuning(options.tuning, adapter);
    if (note) this.note('tuning', note);
    const supplied = !!options.device;
    const settings = deviceSettings(adapter.class, device.limits, { supplied, tuning });
    const gpu: GpuBackend = new chunk.GpuBackend(
      device,
      settings,
      this.timeSlice,
      this.metrics,
      (error, batch) => this.onGpuError?.(gpu, error, batch),
    );
    this.gpu = gpu;
    Hardware.watch(device, new WeakRef(this));
  }

  // Weakly, since the application's device may outlive many contexts.
  private static watch(device: GPUDevice, hardware: WeakRef<Hardware>): void {
    void device.lost.then(({ message, reason }) => hardware.deref()?.onLost(message || reason));
  }

  private onLost(reason: string): void {
    if (this.closed || !this.gpu) return;
    const cause = `The GPU device was lost (${reason.trim().replace(/\.$/, '')}).`;
    this.gpu.loss = new LaneworkError('device-lost', cause);
    this.gpu = undefined;
    const report = (): void => {
      this.reopening = undefined;
      const where = this.gpu ? 'on a new device' : 'on the CPU';
      this.note('device-lost', `${cause} Work goes on ${where}.`);
    };
    if (this.options.device) report();
    else this.reopening = this.openGpu().then(report, report);
  }
}
