// A job is defined once, and each measurement picks up the jobs that declare it.
import type { Context, Expr } from 'lanework';
import type { Backend } from '../harness/context.js';
import type { Measurements } from './measurements.js';
import type { Floats } from './support/random.js';

export type Size = number | readonly number[];
export type Outputs = ArrayLike<number>[];

/** Work on resident data. Only `run` is timed, and it ends when the work is done. */
export interface Runner {
  run(): void | Promise<void>;
  read(): Outputs | Promise<Outputs>;
  /** What `run` evaluates, if the program is a formula. */
  expr?: Expr;
}

export type Inputs = Record<string, { data: Floats | Int32Array | Uint8Array; shape: number[] }>;

/** A program as text, with named inputs that a peer can be given too. */
export interface Formula {
  text: string;
  inputs: Inputs;
}

type Check =
  | {
      /** The error allowed against the loop's floats: relative, or absolute for values below 1. */
      tolerance: number;
    }
  | {
      /** In place of a comparison with the loop. Says what is wrong, if anything. */
      check(outputs: Outputs): string | undefined;
    };

/** A job at one size, with its seeded data. */
export type Problem = Check & {
  loop(): Runner;
  lanework(cx: Context): Runner;
  formula?: Formula;
  /** What a peer is given, where the program is not one formula. */
  inputs?: Inputs;
};

/** The least that one run must do: bytes read and written, and floating-point operations. */
export interface Work {
  bytes?: number;
  flops?: number;
}

export interface Job<S extends Size = Size> {
  /** What tables show and `--job` selects. */
  name: string;
  /** Identifies the job across processes. It is the name, unless two jobs share one. */
  id: string;
  /** `gpu` replaces `full` on the GPU. */
  sizes: { full: NoInfer<S>; gpu?: NoInfer<S>; test: NoInfer<S> };
  cpuOnly?: boolean;
  /** Makes the data. Every process loads every definition, so nothing large is made outside it. */
  create(size: S): Problem;
  /** Imports what `lanework` needs of another entry. See support/lazily.ts. */
  load?(): Promise<void>;
  work?(size: NoInfer<S>): Work;
  measurements: Measurements<NoInfer<S>>;
}

/** With a list for a size and a `work` function, name the type: `defineJob<number[]>({ ... })`. */
export const defineJob = <S extends Size = number>(
  definition: Omit<Job<S>, 'id'> & { id?: string },
): Job => ({ id: definition.name, ...definition });

export const sizeOn = ({ sizes }: Job, backend: Backend): Size =>
  sizes[backend === 'gpu' ? 'gpu' : 'full'] ?? sizes.full;

export const runsOn = (job: Job, backend: Backend): boolean => backend === 'cpu' || !job.cpuOnly;

export const workOn = (job: Job, backend: Backend): Work => job.work?.(sizeOn(job, backend)) ?? {};
