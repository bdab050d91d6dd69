import type { AdapterClass, Policy } from '../../schedule/policy.js';
import type { Tuning } from '../../schedule/tuning.js';
import type { Progress } from '../options.js';

export type TunedKernel = keyof Policy;

/** In the order that they are tuned. The crossover is measured with the tuned kernels. */
export const tunableParts = [
  'scan',
  'reduce',
  'map',
  'compact',
  'matmul',
  'sort',
  'crossover',
] as const;

/** One kernel's part of a policy, such as `{ block: 256, vectors: 4 }`. */
export type Entry = Readonly<Record<string, number>>;

export interface TuneOptions {
  /** Used and never destroyed. By default a device is opened for the run. */
  device?: GPUDevice;
  /** Default 60,000. Past it, only the step in hand and one last timing of the result are finished. */
  budgetMs?: number;
  /** The policy row to start from. By default, that of the adapter's own class. */
  start?: AdapterClass;
  /** What to tune. By default every kernel, and the crossover between CPU and GPU. */
  only?: readonly (typeof tunableParts)[number][];
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface Measurement {
  kernel: TunedKernel;
  /** The elements of the job that was timed. */
  size: number;
  start: Entry;
  best: Entry;
  /** null if the starting entry failed. */
  startMs: number | null;
  bestMs: number;
  candidates: number;
  /** Those that failed or gave a wrong answer. */
  rejected: number;
  /** The time ran out before the search ended, so there may be a better entry. */
  cutShort: boolean;
}

/** A tuning file, with the evidence for it. */
export interface TuneResult extends Tuning {
  measurements: Measurement[];
  notes: string[];
}
