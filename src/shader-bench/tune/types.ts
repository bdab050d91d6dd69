import type { AdapterClass, Policy } from '../../schedule/policy.js';
import type { Tuning } from '../../schedule/tuning.js';
import type { Progress } from '../options.js';

/** A built-in algorithm whose launch geometry can be tuned. */
export type TunedKernel = keyof Policy;

/** What {@link tune} can work on: an algorithm, or the crossover between CPU and GPU. */
export type TunablePart = TunedKernel | 'crossover';

/** In the order that they are tuned. The crossover is measured with the tuned algorithms. */
export const tunableParts = [
  'scan',
  'reduce',
  'map',
  'compact',
  'matmul',
  'sort',
  'crossover',
] as const satisfies readonly TunablePart[];

/** One algorithm's launch geometry in a policy, such as `{ block: 256, vectors: 4 }`. */
export type Entry = Readonly<Record<string, number>>;

/** The options of {@link tune}. */
export interface TuneOptions {
  /**
   * The device to tune, such as `cx.device`. It is not destroyed. If it is null or left out, a
   * device is opened for the run.
   */
  device?: GPUDevice | null;
  /**
   * The total time, in milliseconds. Once it is spent, only the current candidate and one last
   * timing of the result are finished. Default 60,000.
   */
  budgetMs?: number;
  /** The adapter class whose default policy the search starts from. Default: this adapter's. */
  start?: AdapterClass;
  /** What to tune. Default: every algorithm, and the crossover. */
  only?: readonly TunablePart[];
  /** Cancels the run between candidates. The promise rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called before each candidate, and at the end. `done` is the percentage of the budget used. */
  onProgress?: (progress: Progress) => void;
}

/** The outcome of the search for one algorithm. */
export interface Measurement {
  /** The algorithm that was tuned. */
  kernel: TunedKernel;
  /** The number of elements in the job that was timed; for matmul, in each matrix. */
  size: number;
  /** The entry that the search started from. */
  start: Entry;
  /**
   * The fastest entry found. The result's `policy` keeps the adapter's default instead if the
   * search started from another class and did not beat it.
   */
  best: Entry;
  /** The time of the job with `start`, in milliseconds. Null if that entry was rejected. */
  startMs: number | null;
  /** The time of the job with `best`, in milliseconds. */
  bestMs: number;
  /** The number of entries tried, including `start`. */
  candidates: number;
  /** The number of those that failed or gave a wrong answer. */
  rejected: number;
  /** Whether time ran out before the search ended, so that there may be a better entry. */
  cutShort: boolean;
}

/** The contents of a tuning file, for `createContext({ tuning })`. It is plain JSON. */
export interface TuneResult extends Tuning {
  /** One for each algorithm that was tuned. A context does not read them. */
  measurements: Measurement[];
  /** Warnings, such as a rejected candidate or a part that the budget did not reach. */
  notes: string[];
}
