// Finds what a context can run on, says why not where it cannot, and replaces a lost device.
import { CpuBackend, cpuProblem } from '../../cpu-fallback/backend.js';
import type { Meter } from '../backend.js';
import { LaneworkError, messageOf } from '../errors.js';
import { GpuBackend } from '../gpu/backend.js';
import { describeAdapter, findAdapter, openDevice, type AdapterInfo } from '../gpu/device.js';
import { Pacer } from '../pacer.js';
import type { Platform } from '../platform/platform.js';
import { costs, type Costs } from '../schedule/cost.js';
import { fitPolicy, overlay, policies } from '../schedule/policy.js';
import type { Tuning } from '../schedule/tuning.js';

export interface ContextOptions {
  /** `auto` picks a side for each job. `gpu` takes any adapter, a software one too. */
  readonly backend?: 'auto' | 'gpu' | 'cpu';
  /** Counts the calling thread. By default, one for each core. At most 64 are used. */
  readonly threads?: number;
  /** The application's own device. It is used, and never destroyed. */
  readonly device?: GPUDevice;
  /** Where a browser finds `lanework/worker.js`, for a policy that forbids blob workers. */
  readonly workerUrl?: string | URL;
  /** What `lanework tune` wrote, parsed or as text. */
  readonly tuning?: Tuning | string;
  /** False frees host data once it is on the GPU. It then does not outlive a lost device. */
  readonly keepHostCopy?: boolean;
}

export interface ContextInfo {
  /** The adapter in use, or the software adapter that `auto` passed over. */
  readonly adapter: AdapterInfo | null;
  readonly cpu: {
    readonly available: boolean;
    readonly threads: number;
    readonly simd: boolean;
    /** Multiply-adds may be fused, so low bits may differ from another engine's. */
    readonly relaxedSimd: boolean;
  };
  /** Why anything is unavailable, and the remedy. */
  readonly notes: readonly string[];
}

const PASSED_OVER =
  "The only WebGPU adapter is a software one, and wasm is faster, so the CPU is used. Pass backend: 'gpu' to use it anyway.";

export class Hardware {
  readonly meter: Meter = { compiles: 0, dispatches: 0, profiles: 0 };
  readonly pacer: Pacer;
  cpu?: CpuBackend;
  gpu?: GpuBackend;
  costs: Costs = costs.integrated;
  /** Set while a lost device is being replaced. */
  reopening?: Promise<void>;
  /** Hears of work that the device refused. */
  onGpuError?: (gpu: GpuBackend, error: LaneworkError, batch: number) => void;
  private adapter: AdapterInfo | null = null;
  private readonly notes = new Set<string>();
  private closed = false;

  private constructor(
    private readonly platform: Platform,
    readonly options: ContextOptions,
  ) {
    this.pacer = new Pacer(platform.nextTask);
  }

  static async open(platform: Platform, options: ContextOptions): Promise<Hardware> {
    const hardware = new Hardware(platform, options);
    const { backend = 'auto' } = options;
    await Promise.all([hardware.openCpu(), backend === 'cpu' || hardware.openGpu()]);
    const { cpu, gpu, notes } = hardware;
    if (backend === 'gpu' ? gpu : (cpu ?? gpu)) return hardware;
    await hardware.close();
    throw new LaneworkError(
      'unavailable',
      `createContext: there is nothing to run on. ${[...notes].join(' ')}`,
    );
  }

  get info(): ContextInfo {
    const { cpu } = this;
    return {
      adapter: this.adapter,
      cpu: {
        available: !!cpu,
        threads: cpu?.threads ?? 0,
        simd: !!cpu,
        relaxedSimd: !!cpu?.relaxedSimd,
      },
      notes: [...this.notes],
    };
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.reopening;
    const { cpu, gpu } = this;
    this.cpu = this.gpu = this.onGpuError = undefined;
    gpu?.dispose();
    if (!this.options.device) gpu?.device.destroy();
    await cpu?.crew.stop();
  }

  private async openCpu(): Promise<void> {
    const { platform, notes } = this;
    const problem = cpuProblem();
    if (problem) return void notes.add(problem);
    let threads = this.options.threads ?? platform.cores;
    if (threads > 1 && platform.noThreads) {
      notes.add(platform.noThreads);
      threads = 1;
    }
    try {
      this.cpu = new CpuBackend(platform, threads, this.pacer, this.meter, notes.add.bind(notes));
    } catch (error) {
      return void notes.add(
        `The CPU path is not available, since it got no shared memory: ${messageOf(error)}`,
      );
    }
    if (threads > 1 && platform.threadsNeedProof && this.options.backend !== 'gpu')
      await this.cpu.crew.prove();
  }

  private async openGpu(): Promise<void> {
    const { options, notes } = this;
    if (options.device) return this.attach(options.device);
    const adapter = await findAdapter(this.platform);
    if (typeof adapter === 'string') return void notes.add(adapter);
    this.adapter = describeAdapter(adapter);
    if (this.adapter.class === 'software' && options.backend !== 'gpu' && this.cpu)
      return void notes.add(PASSED_OVER);
    const device = await openDevice(adapter);
    if (typeof device === 'string') notes.add(device);
    else await this.attach(device);
  }

  private async attach(device: GPUDevice): Promise<void> {
    const { options } = this;
    const adapter = (this.adapter = describeAdapter(device));
    const { tuning, note } =
      options.tuning === undefined
        ? {}
        : (await import('../schedule/tuning.js')).readTuning(options.tuning, adapter);
    if (note) this.notes.add(note);
    // Whoever supplies a device wants it used, so it counts as hardware.
    const counted = options.device && adapter.class === 'software' ? 'integrated' : adapter.class;
    this.costs = overlay(costs[counted], tuning?.costs);
    const policy = fitPolicy(overlay(policies[adapter.class], tuning?.policy), device.limits);
    const setup = { device, adapterClass: adapter.class, policy };
    const gpu = new GpuBackend(setup, this.pacer, this.meter, (error, batch) =>
      this.onGpuError?.(gpu, error, batch),
    );
    this.gpu = gpu;
    Hardware.watch(device, new WeakRef(this));
  }

  // Weakly, since the application's device may outlive many contexts.
  private static watch(device: GPUDevice, hardware: WeakRef<Hardware>): void {
    void device.lost.then(({ message, reason }) => hardware.deref()?.lose(message || reason));
  }

  private lose(reason: string): void {
    if (this.closed || !this.gpu) return;
    const cause = `The GPU device was lost (${reason.trim().replace(/\.$/, '')}).`;
    this.gpu.loss = new LaneworkError('device-lost', cause);
    this.gpu = undefined;
    const tell = (): void => {
      this.reopening = undefined;
      this.notes.add(`${cause} Work goes on ${this.gpu ? 'on a new device' : 'on the CPU'}.`);
    };
    if (this.options.device) tell();
    else this.reopening = this.openGpu().then(tell, tell);
  }
}
