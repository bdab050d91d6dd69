// The counters of a user's shader, by source line. docs/counters.md has the definitions.

/** What a line, or a whole shader, asks of memory. Counts of a sampled grid are scaled to all of it. */
export interface AccessCounters {
  /** The accesses of warps to storage, workgroup memory and textures. */
  requests: number;
  /** Bytes of the distinct 32-byte sectors in a request to storage, summed over the requests. */
  sectors: number;
  /** The least that `sectors` could be, if each request's bytes were side by side. */
  idealSectors: number;
  /** The turns that requests to workgroup memory take, over the least that they could. At best 1. */
  bankConflicts: number;
  /** The turns that they take in all. */
  bankTurns: number;
  /** The mean, over atomic updates by warps, of the most lanes that update one address. At best 1. */
  atomicContention: number;
  /** The turns that those updates take in all. */
  atomicTurns: number;
  /** The accesses of single invocations whose index was out of range. */
  outOfRange: number;
}

/** The counters of one line of the source. */
export interface LineCounters extends AccessCounters {
  /** From 1. */
  line: number;
  /** Whether its counts may change from run to run. A baseline does not gate on them. */
  varies: boolean;
}

/** Two invocations use one address, at least one writes, and nothing orders them. */
export interface Race {
  /** The variable's name. */
  variable: string;
  /** Where it is. */
  addressSpace: 'workgroup' | 'storage' | 'texture';
  /** The line of a write, and that of the other access. They may be the same. */
  lines: [number, number];
  /** A sentence with an example, and the remedy. */
  detail: string;
}

/** What a shader asks of a model GPU with warps of 32 lanes. These are counts, not times. */
export interface ShaderCounters extends AccessCounters {
  /** The chief finding, in a sentence. */
  verdict: string;
  /** Bytes of the distinct sectors that a workgroup reads, plus those that it writes, summed. */
  footprint: number;
  /** The most barriers that any one workgroup passes. */
  barriers: number;
  /** The share of the lanes in all requests that took no part, from 0 to 1. */
  idleLanes: number;
  /** The workgroups that were dispatched. */
  workgroups: number;
  /** The workgroups that were counted. If it is fewer, the grid was sampled. */
  countedWorkgroups: number;
  /** Each line that accesses memory, in order, whether or not it was reached. */
  lines: LineCounters[];
  /** One for each variable and pair of lines. */
  races: Race[];
  /** The names of the counters above that may change from run to run. */
  varies: string[];
}
