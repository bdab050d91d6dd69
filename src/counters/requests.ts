// Groups a log's entries by workgroup, and within one into the requests of its warps.
import { roundUp } from '../tensor/shape.js';
import { ENTRY_WORDS, INVOCATION_BITS, SITE_BITS, STRAY_BIT } from './log.js';

export const WARP_LANES = 32;

/** An entry is known by the index of its first word. */
export const siteOf = (log: Uint32Array, entry: number): number => log[entry] & (STRAY_BIT - 1);
export const isStray = (log: Uint32Array, entry: number): boolean => (log[entry] & STRAY_BIT) !== 0;
export const variableOf = (log: Uint32Array, entry: number): number => log[entry] >>> SITE_BITS;
export const offsetOf = (log: Uint32Array, entry: number): number => log[entry + 2];
export const invocationOf = (log: Uint32Array, entry: number): number =>
  log[entry + 1] & ((1 << INVOCATION_BITS) - 1);
/** Counted from the first of the log's range. */
export const workgroupOf = (log: Uint32Array, entry: number): number =>
  log[entry + 1] >>> INVOCATION_BITS;

export class Requests {
  /** The entries in order of workgroup, and where each workgroup's end. */
  private readonly sorted: Uint32Array;
  private readonly ends: Uint32Array;
  private readonly invocations: number;
  // Requests are numbered from 1 within a workgroup, so that 0 means none.
  /** For each site and invocation, the request of its latest visit. */
  private readonly latest: Uint32Array;
  /** For each site and warp, the request of the first visit. */
  private readonly earliest: Uint32Array;
  /** For each request, that of the same warp's next visit to the site. */
  private readonly following: Uint32Array;
  /** Each request's entries, as a list linked through positions in the workgroup, from 1. */
  private readonly heads: Uint32Array;
  private readonly links: Uint32Array;
  private readonly lanes = new Uint32Array(WARP_LANES);
  /** The working space of `byInvocation`, and its latest result. */
  private cursors?: Uint32Array;
  private ordered?: Uint32Array;

  /** `workgroups` is how many the log may cover. */
  constructor(
    private readonly log: Uint32Array,
    sites: number,
    workgroups: number,
  ) {
    // A counting sort is stable, so each invocation's entries stay in order.
    const cursors = new Uint32Array(workgroups);
    let lastInvocation = 0;
    for (let entry = 0; entry < log.length; entry += ENTRY_WORDS) {
      cursors[workgroupOf(log, entry)]++;
      lastInvocation = Math.max(lastInvocation, invocationOf(log, entry));
    }
    let [total, most] = [0, 0];
    cursors.forEach((count, workgroup) => {
      cursors[workgroup] = total;
      total += count;
      most = Math.max(most, count);
    });
    const sorted = new Uint32Array(total);
    for (let entry = 0; entry < log.length; entry += ENTRY_WORDS) {
      sorted[cursors[workgroupOf(log, entry)]++] = entry;
    }
    this.sorted = sorted;
    this.ends = cursors;
    this.invocations = roundUp(lastInvocation + 1, WARP_LANES);
    this.latest = new Uint32Array(sites * this.invocations);
    this.earliest = new Uint32Array(this.latest.length / WARP_LANES);
    this.following = new Uint32Array(most + 1);
    this.heads = new Uint32Array(most + 1);
    this.links = new Uint32Array(most + 1);
  }

  /** The entries of each workgroup that has any. */
  *workgroups(): Generator<Uint32Array> {
    let start = 0;
    for (const end of this.ends) {
      if (end > start) yield this.sorted.subarray(start, end);
      start = end;
    }
  }

  /** A workgroup's entries, one invocation after another: the same order in every run. */
  byInvocation(entries: Uint32Array): Uint32Array {
    const { log } = this;
    const cursors = (this.cursors ??= new Uint32Array(this.invocations + 1)).fill(0);
    const ordered = (this.ordered ??= new Uint32Array(this.links.length));
    for (let at = 0; at < entries.length; at++) cursors[invocationOf(log, entries[at]) + 1]++;
    for (let at = 1; at < cursors.length; at++) cursors[at] += cursors[at - 1];
    for (let at = 0; at < entries.length; at++) {
      ordered[cursors[invocationOf(log, entries[at])]++] = entries[at];
    }
    return ordered.subarray(0, entries.length);
  }

  /** Visits a workgroup's requests. Each is the first `count` entries of `lanes`, the last first. */
  forEach(entries: Uint32Array, visit: (lanes: Uint32Array, count: number) => void): void {
    const { heads, links, lanes } = this;
    const requests = this.link(entries);
    for (let request = 1; request <= requests; request++) {
      let count = 0;
      for (let at = heads[request]; at > 0; at = links[at]) lanes[count++] = entries[at - 1];
      visit(lanes, count);
    }
  }

  /** The k-th visit of a site by each lane of a warp is one request. Gives how many there are. */
  private link(entries: Uint32Array): number {
    const { latest, earliest, following, heads, links } = this;
    let requests = 0;
    for (let at = 0; at < entries.length; at++) {
      const lane = this.laneOf(entries[at]);
      const warp = (lane / WARP_LANES) | 0;
      const previous = latest[lane];
      let request = previous > 0 ? following[previous] : earliest[warp];
      if (request === 0) {
        request = ++requests;
        following[request] = heads[request] = 0;
        if (previous > 0) following[previous] = request;
        else earliest[warp] = request;
      }
      latest[lane] = request;
      links[at + 1] = heads[request];
      heads[request] = at + 1;
    }
    // Clearing the whole tables would cost more than a small workgroup does.
    for (let at = 0; at < entries.length; at++) {
      const lane = this.laneOf(entries[at]);
      latest[lane] = earliest[(lane / WARP_LANES) | 0] = 0;
    }
    return requests;
  }

  private laneOf(entry: number): number {
    return siteOf(this.log, entry) * this.invocations + invocationOf(this.log, entry);
  }
}
