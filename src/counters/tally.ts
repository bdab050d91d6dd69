// Turns logs into counters. docs/counters.md has the definitions.
import type { KernelCounters } from '../backend.js';
import { PairSet } from './pair-set.js';
import type { Site } from './recorder.js';
import { invocationOf, offsetOf, Requests, siteOf, variableOf } from './requests.js';

export const SECTOR_BYTES = 32;
const BANKS = 32;
const BANK_BYTES = 4;
/** The most that one lane moves to or from workgroup memory at once. */
const WIDEST_ACCESS_BYTES = 16;

/** A mean or a ratio of turns, which is at its best where there are none. */
export const turnRatio = (turns: number, least: number): number => (least > 0 ? turns / least : 1);

/** Running totals of what requests cost the model GPU. */
export class Meter {
  footprintSectors = 0;
  requestSectors = 0;
  turns = 0;
  leastTurns = 0;
  private readonly inWorkgroup = new PairSet();
  private readonly inRequest = new PairSet();
  private readonly wordsInBank = new Uint32Array(BANKS);

  beginWorkgroup(): void {
    this.inWorkgroup.clear();
  }

  addSectors(
    log: Uint32Array,
    lanes: Uint32Array,
    count: number,
    bytes: number,
    writes: boolean,
  ): void {
    const { inRequest, inWorkgroup } = this;
    inRequest.clear();
    for (let i = 0; i < count; i++) {
      const variable = variableOf(log, lanes[i]);
      const offset = offsetOf(log, lanes[i]);
      const last = ((offset + bytes - 1) / SECTOR_BYTES) | 0;
      for (let sector = (offset / SECTOR_BYTES) | 0; sector <= last; sector++) {
        if (!inRequest.add(variable, sector)) continue;
        this.requestSectors++;
        if (inWorkgroup.add(2 * variable + Number(writes), sector)) this.footprintSectors++;
      }
    }
  }

  /** Lanes that want the same word share a turn. Other words of the same bank each take one. */
  addTurns(log: Uint32Array, lanes: Uint32Array, count: number, bytes: number): void {
    const { inRequest, wordsInBank } = this;
    for (let start = 0; start < bytes; start += WIDEST_ACCESS_BYTES) {
      const end = Math.min(bytes, start + WIDEST_ACCESS_BYTES);
      let words = 0;
      let turns = 0;
      inRequest.clear();
      wordsInBank.fill(0);
      for (let i = 0; i < count; i++) {
        const variable = variableOf(log, lanes[i]);
        const offset = offsetOf(log, lanes[i]);
        // Values of whole words are the same or share none, so one look-up does for each.
        const isWhole = (offset | bytes) % BANK_BYTES === 0;
        const first = ((offset + start) / BANK_BYTES) | 0;
        if (isWhole && !inRequest.add(variable, first)) continue;
        const last = ((offset + end - 1) / BANK_BYTES) | 0;
        for (let word = first; word <= last; word++) {
          if (!isWhole && !inRequest.add(variable, word)) continue;
          words++;
          turns = Math.max(turns, ++wordsInBank[word % BANKS]);
        }
      }
      this.turns += turns;
      this.leastTurns += Math.ceil(words / BANKS);
    }
  }
}

/** The counters of a whole dispatch, which leave textures out. */
export class Tally {
  private readonly meter = new Meter();
  private barriers = 0;
  private workgroups = 0;

  constructor(private readonly sites: readonly Site[]) {}

  get counters(): KernelCounters {
    const { meter } = this;
    return {
      footprint: SECTOR_BYTES * meter.footprintSectors,
      sectors: SECTOR_BYTES * meter.requestSectors,
      bankConflicts: turnRatio(meter.turns, meter.leastTurns),
      barriers: this.barriers,
      workgroups: this.workgroups,
    };
  }

  /** Adds a log that has all the entries of a range of `workgroups`. */
  add(log: Uint32Array, workgroups: number): void {
    const { meter, sites } = this;
    const requests = new Requests(log, sites.length, workgroups);
    let barriers = 0;
    const addRequest = (lanes: Uint32Array, count: number): void => {
      const site = sites[siteOf(log, lanes[0])];
      if (site.space === 'storage') meter.addSectors(log, lanes, count, site.bytes, site.writes);
      else if (site.space === 'workgroup') meter.addTurns(log, lanes, count, site.bytes);
      else if (site.space === 'barrier') {
        // Every invocation passes every barrier, so the first stands for them all.
        for (let i = 0; i < count; i++) if (invocationOf(log, lanes[i]) === 0) barriers++;
      }
    };
    for (const entries of requests.workgroups()) {
      if (entries.every((entry) => sites[siteOf(log, entry)].space === 'texture')) continue;
      barriers = 0;
      meter.beginWorkgroup();
      requests.forEach(entries, addRequest);
      this.barriers = Math.max(this.barriers, barriers);
      this.workgroups++;
    }
  }
}
