// How the addresses of one request lie. Its lanes must be in order of invocation, either way.
import { PairSet } from '../pair-set.js';
import { offsetOf, variableOf, WARP_LANES } from '../requests.js';
import { SECTOR_BYTES } from '../tally.js';

/** The stride of addresses that have none. */
export const SCATTERED = 0;

export class RequestShape {
  /** How many addresses differ. */
  addresses = 0;
  /** The most lanes that have one address. */
  crowd = 0;
  private readonly seen = new PairSet();
  private readonly sharers = new Uint8Array(WARP_LANES);

  countAddresses(log: Uint32Array, lanes: Uint32Array, count: number): void {
    const { seen, sharers } = this;
    let crowd = 0;
    seen.clear();
    sharers.fill(0);
    for (let i = 0; i < count; i++) {
      const address = seen.numberOf(variableOf(log, lanes[i]), offsetOf(log, lanes[i]));
      crowd = Math.max(crowd, ++sharers[address]);
    }
    this.addresses = seen.size;
    this.crowd = crowd;
  }
}

/**
 * Cuts a request into runs of neighbouring lanes whose values are side by side. Gives the step from
 * run to run that most of them have, and the sectors that they would take if each were aligned.
 */
export function runsOf(
  log: Uint32Array,
  lanes: Uint32Array,
  count: number,
  bytes: number,
): { stride: number; alignedSectors: number } {
  let start = offsetOf(log, lanes[0]);
  let [previous, alignedSectors] = [start, 0];
  const steps: number[] = [];
  for (let i = 1; i <= count; i++) {
    const offset = i < count ? offsetOf(log, lanes[i]) : Infinity;
    if (Math.abs(offset - previous) > bytes) {
      alignedSectors += Math.ceil((Math.abs(previous - start) + bytes) / SECTOR_BYTES);
      if (i < count) steps.push(Math.abs(offset - start));
      start = offset;
    }
    previous = offset;
  }
  return { stride: majorityOf(steps), alignedSectors };
}

/** Boyer and Moore's vote. */
function majorityOf(steps: readonly number[]): number {
  let [leader, lead, votes] = [SCATTERED, 0, 0];
  for (const step of steps) {
    if (lead === 0) leader = step;
    lead += step === leader ? 1 : -1;
  }
  for (const step of steps) if (step === leader) votes++;
  return 2 * votes > steps.length ? leader : SCATTERED;
}
