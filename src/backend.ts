// What the runtime asks of the CPU and the GPU alike.
import type { Coroutine } from './coroutine.js';
import type { Step } from './plan/plan.js';
import type { Target } from './plan/target.js';

/** One dispatch of a kernel, as `explain` shows it. */
export interface KernelReport {
  /** What it computes, such as `map` or `matmul`. */
  readonly name: string;
  /** Workgroups on the GPU, and tasks on the CPU. */
  readonly grid: readonly number[];
  /** Invocations in a workgroup, or elements in a task. */
  readonly block: readonly number[];
  /** The WGSL, or a listing of the vector loop's body. */
  readonly source: string;
  /** True on the CPU. */
  readonly simd?: boolean;
  /** On the CPU, how many threads share the tasks. */
  readonly threads?: number;
}

/** What one dispatch asks of a GPU with 32-lane warps. These are counts, and not times. */
export interface KernelCounters {
  /** Bytes of the distinct 32-byte sectors that each workgroup reads, plus those that it writes, over all workgroups. */
  readonly footprint: number;
  /** Bytes of the 32-byte sectors in each warp's requests to storage buffers, as if there were no cache. */
  readonly sectors: number;
  /** The turns that requests to workgroup memory take, over the least possible. 1 means no conflicts. */
  readonly bankConflicts: number;
  /** The most barriers that any one workgroup passes. */
  readonly barriers: number;
  /** How many workgroups access memory or pass a barrier. */
  readonly workgroups: number;
}

/** One dispatch that ran, as `profile` shows it. */
export interface KernelTiming extends Pick<KernelReport, 'name' | 'grid' | 'block'> {
  /** The side that ran it. */
  readonly backend: 'cpu' | 'gpu';
  /** When it started, counted from the start of the profile. */
  readonly startMs: number;
  /** How long it ran: by GPU timestamps where the device has them, and else by the clock. */
  readonly durationMs: number;
  /** An estimate of the bytes that it read and wrote. */
  readonly bytes: number;
  /** Its counted use of memory. Only on the GPU, and only with `counters: true`. */
  readonly counters?: KernelCounters;
}

/** What a compute pipeline was made from. */
export interface KernelSource {
  readonly name: string;
  readonly code: string;
  /** May be left out if the module has only one. */
  readonly entryPoint?: string;
  readonly constants?: Record<string, number>;
}

/** The part of a compute pass that records a dispatch. */
export interface DispatchPass {
  setPipeline(pipeline: GPUComputePipeline): void;
  setBindGroup(index: number, group: GPUBindGroup, offsets?: number[]): void;
  dispatchWorkgroups(x: number, y?: number, z?: number): void;
  dispatchWorkgroupsIndirect(buffer: GPUBuffer, offset: number): void;
}

export interface BoundBuffer extends Required<GPUBufferBinding> {
  readonly group: number;
  readonly binding: number;
}

/** A texture or a sampler, which WGSL calls a handle. */
export interface BoundHandle {
  readonly group: number;
  readonly binding: number;
  readonly layout: Pick<GPUBindGroupLayoutEntry, 'texture' | 'storageTexture' | 'sampler'>;
  readonly resource: GPUTextureView | GPUSampler;
  /** What the view is of. */
  readonly texture?: GPUTexture;
}

/** A dispatch that is about to run, with all that it takes to run it on another pipeline. */
export interface BoundDispatch {
  readonly source: KernelSource;
  readonly bindings: readonly BoundBuffer[];
  readonly handles?: readonly BoundHandle[];
  launch(pass: DispatchPass): void;
}

/** Counts a dispatch, and changes none of its buffers. */
export type DispatchCounter = (
  device: GPUDevice,
  dispatch: BoundDispatch,
) => Promise<KernelCounters>;

/** A failure to count is the profile's to report. It does not fail the work. */
export type Measurement = KernelTiming & { readonly countError?: unknown };

export interface Run<Buffer> {
  readonly steps: readonly Step[];
  readonly buffers: readonly Buffer[];
  readonly constants: readonly number[];
  readonly signal?: AbortSignal;
  /** How many steps have begun, which tells after a failure what may have been written. */
  begun: number;
}

/** Counts that a context's back ends share. */
export interface Metrics {
  compiles: number;
  dispatches: number;
  /** How many profiles are being taken, and the dispatches timed for them. */
  profiles: number;
  timings?: Measurement[];
  /** One entry for each of those profiles that wants counters. */
  counters?: DispatchCounter[];
}

export interface Backend<Buffer> {
  readonly target: Target;
  /** Compiles the steps, where that is asynchronous. Undefined if they are all ready. */
  prepare?(steps: readonly Step[]): Promise<unknown> | undefined;
  /** When it returns, later calls see its effects. */
  run(run: Run<Buffer>): Coroutine;
  describe(step: Step): KernelReport[];
}
