// What the runtime asks of the CPU and the GPU alike.
import type { Eventually } from './eventually.js';
import type { Step, Target } from './plan/plan.js';

/** One kernel of a plan, as `explain` shows it. */
export interface KernelReport {
  readonly name: string;
  /** Workgroups on the GPU, and tasks on the CPU. */
  readonly grid: readonly number[];
  /** Invocations in a workgroup, or elements in a task. */
  readonly block: readonly number[];
  /** The WGSL, or a listing of the vector loop's body. */
  readonly source: string;
  readonly simd?: boolean;
  readonly threads?: number;
}

/** One kernel that ran, as `profile` shows it. */
export interface KernelTiming extends Pick<KernelReport, 'name' | 'grid' | 'block'> {
  readonly backend: 'cpu' | 'gpu';
  readonly startMs: number;
  readonly durationMs: number;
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

/** What a context's back ends keep count of together. */
export interface Meter {
  compiles: number;
  dispatches: number;
  /** How many profiles are being taken, and what they have seen. */
  profiles: number;
  timings?: KernelTiming[];
}

export interface Backend<Buffer> {
  readonly target: Target;
  /** Compiles ahead, where that cannot be done at once. */
  prepare?(steps: readonly Step[]): Eventually<unknown>;
  /** When it returns, later calls see its effects. */
  run(run: Run<Buffer>): Eventually;
  describe(step: Step): KernelReport[];
}
