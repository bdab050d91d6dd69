// Finds data races in the logs of one dispatch. It goes by what orders two accesses, and not by the
// order in which they ran, so it finds those that this adapter forgives.
import type { Instrumented } from '../instrument.js';
import { PairSet } from '../pair-set.js';
import { isAt, type AccessSite, type Site, type Variable } from '../recorder.js';
import { invocationOf, isStray, offsetOf, siteOf, variableOf } from '../requests.js';
import type { Race } from '../shader-counters.js';
import { describeRace, type Barrier } from './race-detail.js';
import { CELL_BYTES, MASK_BYTES, Use, Uses } from './uses.js';
import type { Launch } from './wording.js';

const isStorageAtomic = (site: Site): boolean =>
  site.space === 'storage' && site.order === 'atomic';

/** A texture may be passed to a function, so any can be written if one is. */
function mayBeWritten({ slot }: Variable, { buffers, sites }: Instrumented): boolean {
  if (!slot) return true;
  const buffer = buffers.find(isAt(slot));
  if (buffer) return buffer.type === 'storage';
  return sites.some((site) => site.space === 'texture' && site.writes);
}

export class RaceFinder {
  /** Those that the latest workgroup passed, in order. */
  readonly barriers: Barrier[] = [];
  private readonly found: { race: Race; isAcross: boolean }[] = [];
  /** Numbers each variable and pair of lines, for `found`. */
  private readonly pairs = new PairSet();
  private readonly within = new Uses('invocation', (a, b) => this.report(a, b));
  private readonly across = new Uses('workgroup', (a, b) => this.report(a, b));
  private readonly writable: readonly boolean[];
  /** The access that is being added, and its variable. */
  private readonly use = new Use();
  private variable = 0;

  constructor(
    private readonly shader: Instrumented,
    private readonly launch: Launch,
  ) {
    this.writable = shader.variables.map((variable) => mayBeWritten(variable, shader));
  }

  get races(): Race[] {
    return this.found.map(({ race }) => race);
  }

  /**
   * Each run starts from the same buffers, so a counter in storage hands out the same places again.
   * Where there may be one, only the workgroups of one run are compared.
   */
  beginRun(): void {
    if (this.shader.sites.some(isStorageAtomic)) this.across.clear();
  }

  /** `entries` has one invocation after another. */
  addWorkgroup(log: Uint32Array, entries: Uint32Array, workgroup: number): void {
    const { use, barriers } = this;
    const { sites } = this.shader;
    /** For each space, how many of its barriers the invocation has passed. */
    const passed = { workgroup: 0, storage: 0, texture: 0 };
    this.within.clear();
    barriers.length = 0;
    use.workgroup = workgroup;
    use.invocation = -1;
    for (let at = 0; at < entries.length; at++) {
      const entry = entries[at];
      if (use.invocation !== invocationOf(log, entry)) {
        use.invocation = invocationOf(log, entry);
        use.barriers = passed.workgroup = passed.storage = passed.texture = 0;
      }
      const site = sites[siteOf(log, entry)];
      if (site.space === 'barrier') {
        barriers[use.barriers++] = site;
        if (site.call === 'workgroupBarrier()') passed.workgroup++;
        else if (site.call === 'storageBarrier()') passed.storage++;
        else passed.texture++;
      } else if (site.order === 'uniform') {
        // The log has the barrier before this load, and not the one after it.
        passed.workgroup++;
      } else if (!site.order && this.writable[variableOf(log, entry)] && !isStray(log, entry)) {
        // Atomics are left out, since WGSL allows no other access to their memory.
        this.addAccess(log, entry, site, passed[site.space]);
      }
    }
  }

  private addAccess(log: Uint32Array, entry: number, site: AccessSite, interval: number): void {
    const { use } = this;
    const { vector } = site;
    const variable = (this.variable = variableOf(log, entry));
    use.site = siteOf(log, entry);
    use.line = site.line;
    use.writes = site.writes;
    use.offset = offsetOf(log, entry);
    const start = vector ? use.offset - (use.offset % vector.align) : use.offset;
    const end = start + (vector ?? site).bytes;
    // Accesses in different intervals between barriers are ordered, as if to different memory.
    const region = variable + this.writable.length * interval;
    for (let cell = Math.floor(start / CELL_BYTES); cell * CELL_BYTES < end; cell++) {
      const low = Math.max(start - cell * CELL_BYTES, 0) / MASK_BYTES;
      const high = Math.min(end - cell * CELL_BYTES, CELL_BYTES) / MASK_BYTES;
      use.mask = (1 << high) - (1 << low);
      const isFirst = this.within.add(region, cell, use);
      if (isFirst && site.space !== 'workgroup') this.across.add(variable, cell, use);
    }
  }

  /** Keeps the first example, but prefers one between workgroups, which no barrier would mend. */
  private report(earlier: Use, later: Use): void {
    const { sites, variables } = this.shader;
    const isAcross = earlier.workgroup !== later.workgroup;
    const number = this.pairs.numberOf(
      this.variable + variables.length * Math.min(earlier.line, later.line),
      Math.max(earlier.line, later.line),
    );
    const known = this.found[number];
    if (known && (known.isAcross || !isAcross)) return;
    const [first, second] = [earlier, later].map((use) => ({
      ...use,
      site: sites[use.site] as AccessSite,
    }));
    const race = describeRace(variables[this.variable], first, second, this.barriers, this.launch);
    this.found[number] = { race, isAcross };
  }
}
