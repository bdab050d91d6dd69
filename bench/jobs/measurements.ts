import type { Backend } from '../harness/context.js';

/** Bounds on counts, which are not times. All are upper bounds, except for `workgroups`. */
export interface CountTargets {
  /** Bytes in all dispatches, over the least that the job needs. */
  footprint: number;
  sectors: number;
  dispatches: number;
  /** In its widest dispatch. */
  workgroups?: number;
  /** In its worst dispatch. 1 means none. */
  bankConflicts?: number;
}

/**
 * What a job can declare. Each key puts the job in one measurement, and holds its targets there.
 * `S` is the type of the job's size. Shares are fractions of 1.
 */
export interface Measurements<S> {
  /** Against the loop and the peers, in Node and in Chromium. The targets apply in Node. */
  race?: {
    /** The peers that have the operation, by name. By default all the array libraries. */
    peers?: readonly string[];
    /** The least speed-up over the plain loop, on the CPU. */
    overLoop?: number;
    /**
     * The least speed-up over the fastest correct rival. A kernel that is shaped for hardware need
     * only stay ahead on a software adapter, which charges much for workgroup memory.
     */
    overFastest?: Partial<Record<Backend, number>>;
    /** The most time on the GPU, as a multiple of the `memoryLimit` job's. */
    timesCopy?: number;
    /** It also runs on the CPU with engine flags. */
    withFlags?: { overFastest?: number };
  };
  /** The most time on the CPU, as a multiple of the `memoryLimit` job's. */
  streaming?: { timesCopy: number };
  /** The most time of a first run, at `size` or else the full size, as a share of an earlier commit's. */
  firstRun?: { size?: S; share: number };
  /** A whole program's least speed-up over its loop, on the CPU. */
  workloads?: { speedUp?: number };
  /** One operation's least speed-up over its loop on the CPU, and a bound on its scratch memory. */
  primitives?: { speedUp?: number; scratchMb?: number };
  /** Ten times the size `from` may take at most `factor` times as long. */
  growth?: { from: S & number; factor: number };
  memory?: {
    /** A bound on the peak beyond inputs and results, as a share of the formula's largest input. */
    extraShare?: number;
    /** A bound on the whole peak. */
    peakMb?: number;
    /** In place of the full size. */
    size?: S;
    /** Where it runs without `--backend`. The default is both. */
    backends?: Backend[];
    remark?: string;
  };
  /** The least share of the memory or arithmetic limit that it must reach. Needs `work`. */
  cliffs?: { shareOfLimit: number };
  /** Under the discrete row, at `size` or else the full size. Needs `work`, and a formula unless no peer is counted. */
  counts?: CountTargets & { size?: S; withoutPeers?: true };
  /** The most time on the CPU, as a multiple of NumPy's, with no engine flags and with them. Needs a formula, or `inputs`. */
  native?: { timesNumpy?: number; withFlags?: number };
  /** A bound on the CPU time of each round of a host loop, of which a run has `rounds`. */
  perRound?: { rounds: number; microseconds: number };
  /** The least speed-up over the loop at each size, with default options. */
  smallSizes?: { sizes: (S & number)[]; speedUp: number };
  /** The most time with four threads a core, as a multiple of that with one. */
  threads?: { size: S; slowdown: number };
  /** Its row in the table of `npm start`, counted from 1. Needs a formula. */
  start?: { row: number };

  // Exactly one job declares each of the rest.

  /** Bounds on one replay's CPU time, and on a thousand replays' GPU calls. Needs a formula. */
  replay?: { size: S; microseconds: number; objectsCreated: number; submits: number };
  /** A bound on the share of a core that a context uses once it has finished this job. */
  idle?: { size: S; coreShare: number };
  /** Its rate at full size is taken as the machine's memory bandwidth. Needs `work`. */
  memoryLimit?: true;
  /** Its best rate at these sizes is taken as one thread's peak arithmetic. Needs `work`. */
  arithmeticLimit?: { sizes: S[] };
}
