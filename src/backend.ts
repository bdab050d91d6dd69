// What the runtime asks of the CPU and the GPU alike.
import type { Coroutine } from './coroutine.js';
import type { Step, Target } from './plan/plan.js';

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
}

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
  timings?: KernelTiming[];
}

export interface Backend<Buffer> {
  readonly target: Target;
  /** Compiles the steps, where that is asynchronous. Undefined if they are all ready. */
  prepare?(steps: readonly Step[]): Promise<unknown> | undefined;
  /** When it returns, later calls see its effects. */
  run(run: Run<Buffer>): Coroutine;
  describe(step: Step): KernelReport[];
}
