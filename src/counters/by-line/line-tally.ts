// Turns the logs of one dispatch into counts by site, and has its races found.
import { product } from '../../user-shader/launch.js';
import type { LogReader } from '../count.js';
import type { Instrumented } from '../instrument.js';
import { PairSet } from '../pair-set.js';
import type { AccessSite } from '../recorder.js';
import { invocationOf, isStray, Requests, siteOf, variableOf } from '../requests.js';
import { WARP_LANES, workgroupOf } from '../requests.js';
import { Meter, SECTOR_BYTES } from '../tally.js';
import { SiteCounts, type LineCounts } from './line-counts.js';
import { RaceFinder } from './races.js';
import { RequestShape, runsOf } from './request-shape.js';
import { invocationIn, type Launch } from './wording.js';

export class LineTally implements LogReader {
  private footprintSectors = 0;
  private barriers = 0;
  /** Numbers each pair of a site and a variable, for `reached`. */
  private readonly numbers = new PairSet();
  private readonly reached: SiteCounts[] = [];
  private readonly latestWorkgroups: number[] = [];
  private readonly meter = new Meter();
  private readonly shape = new RequestShape();
  private readonly finder: RaceFinder;
  /** The workgroup that is being counted, and how many it stands for. */
  private workgroup = 0;
  private weight = 1;

  constructor(
    private readonly shader: Instrumented,
    private readonly launch: Launch,
    private readonly weightOf: (workgroup: number) => number = () => 1,
  ) {
    this.finder = new RaceFinder(shader, launch);
  }

  get counts(): Omit<LineCounts, 'workgroups' | 'countedWorkgroups'> {
    return {
      sites: this.shader.sites,
      reached: this.reached,
      races: this.finder.races,
      footprint: SECTOR_BYTES * this.footprintSectors,
      barriers: this.barriers,
      invocations: product(this.launch.block),
    };
  }

  add(log: Uint32Array, workgroups: number, first: number): void {
    const { meter, finder } = this;
    const requests = new Requests(log, this.shader.sites.length, workgroups);
    const addRequest = this.addRequest.bind(this, log);
    finder.beginRun();
    for (const unordered of requests.workgroups()) {
      // In this order, the first example of anything is the same in every run.
      const entries = requests.byInvocation(unordered);
      this.workgroup = first + workgroupOf(log, entries[0]);
      this.weight = this.weightOf(this.workgroup);
      const { footprintSectors } = meter;
      meter.beginWorkgroup();
      requests.forEach(entries, addRequest);
      this.footprintSectors += this.weight * (meter.footprintSectors - footprintSectors);
      finder.addWorkgroup(log, entries, this.workgroup);
      this.barriers = Math.max(this.barriers, finder.barriers.length);
    }
  }

  private addRequest(log: Uint32Array, lanes: Uint32Array, count: number): void {
    const { weight, shape } = this;
    const site = this.shader.sites[siteOf(log, lanes[0])];
    if (site.space === 'barrier') return;
    const counts = this.countsFor(site, siteOf(log, lanes[0]), variableOf(log, lanes[0]));
    counts.requests += weight;
    counts.activeLanes += weight * count;
    for (let i = count - 1; i >= 0; i--) {
      if (!isStray(log, lanes[i])) continue;
      counts.outOfRange += weight;
      counts.firstStray ??= invocationIn(this.launch, this.workgroup, invocationOf(log, lanes[i]));
    }

    const isUpdate = site.order === 'atomic' && site.writes;
    if (isUpdate || site.space === 'storage') shape.countAddresses(log, lanes, count);
    if (isUpdate) {
      counts.atomicRequests += weight;
      counts.atomicTurns += weight * shape.crowd;
    }
    if (site.space === 'storage') this.addSectors(counts, log, lanes, count);
    else if (site.space === 'workgroup') this.addTurns(counts, log, lanes, count);
  }

  private countsFor(site: AccessSite, siteNumber: number, variable: number): SiteCounts {
    const number = this.numbers.numberOf(siteNumber, variable);
    const counts = (this.reached[number] ??= new SiteCounts(site, this.shader.variables[variable]));
    if (this.latestWorkgroups[number] !== this.workgroup) counts.workgroups += this.weight;
    this.latestWorkgroups[number] = this.workgroup;
    return counts;
  }

  private addSectors(
    counts: SiteCounts,
    log: Uint32Array,
    lanes: Uint32Array,
    count: number,
  ): void {
    const { meter, weight } = this;
    const { bytes, writes } = counts.site;
    const before = meter.requestSectors;
    meter.addSectors(log, lanes, count, bytes, writes);
    const sectors = meter.requestSectors - before;
    const ideal = Math.ceil((this.shape.addresses * bytes) / SECTOR_BYTES);
    counts.sectors += weight * sectors;
    counts.idealSectors += weight * ideal;
    // A request that costs no more than a coalesced one, or is only misaligned, is not to blame.
    const coalesced = (WARP_LANES * bytes) / SECTOR_BYTES;
    if (sectors <= coalesced) return;
    const { stride, alignedSectors } = runsOf(log, lanes, count, bytes);
    if (alignedSectors > coalesced) this.blame(counts, stride, sectors - ideal);
  }

  private addTurns(counts: SiteCounts, log: Uint32Array, lanes: Uint32Array, count: number): void {
    const { meter, weight } = this;
    const { bytes } = counts.site;
    const { turns: turnsBefore, leastTurns: leastBefore } = meter;
    meter.addTurns(log, lanes, count, bytes);
    const turns = meter.turns - turnsBefore;
    const least = meter.leastTurns - leastBefore;
    counts.bankTurns += weight * turns;
    counts.leastBankTurns += weight * least;
    if (turns > least) this.blame(counts, runsOf(log, lanes, count, bytes).stride, turns - least);
  }

  private blame({ waste }: SiteCounts, stride: number, amount: number): void {
    waste.set(stride, (waste.get(stride) ?? 0) + this.weight * amount);
  }
}
