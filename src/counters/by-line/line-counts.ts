// The counts of one dispatch, before they are summed by line and judged.
import type { AccessSite, Site, Variable } from '../recorder.js';
import { WARP_LANES } from '../requests.js';
import type { Race } from '../shader-counters.js';

/** What can be added up, over requests, sites or dispatches. */
export class Sums {
  requests = 0;
  /** The lanes that took part in them. */
  activeLanes = 0;
  /** In sectors, not bytes. */
  sectors = 0;
  idealSectors = 0;
  bankTurns = 0;
  leastBankTurns = 0;
  atomicRequests = 0;
  atomicTurns = 0;
  outOfRange = 0;

  static of(parts: readonly Sums[]): Sums {
    const total = new Sums();
    for (const name of Object.keys(total) as (keyof Sums)[]) {
      for (const part of parts) total[name] += part[name];
    }
    return total;
  }
}

export const idleShare = ({ activeLanes, requests }: Sums): number =>
  requests > 0 ? 1 - activeLanes / (WARP_LANES * requests) : 0;

/** Those of one site, where it accesses one variable. */
export class SiteCounts extends Sums {
  /** The workgroups that reach it. */
  workgroups = 0;
  /** The sectors or bank turns that could be saved, by the stride in bytes that is to blame. */
  readonly waste = new Map<number, number>();
  /** The first invocation whose index is out of range, in words. */
  firstStray?: string;

  constructor(
    readonly site: AccessSite,
    readonly variable: Variable,
  ) {
    super();
  }
}

/** Counts of a sample are scaled to the whole grid. */
export interface LineCounts {
  /** Every site of the entry point, whether or not it was reached. */
  readonly sites: readonly Site[];
  readonly reached: readonly SiteCounts[];
  readonly races: Race[];
  /** In bytes. */
  readonly footprint: number;
  readonly barriers: number;
  /** In each workgroup. */
  readonly invocations: number;
  readonly workgroups: number;
  readonly countedWorkgroups: number;
}
