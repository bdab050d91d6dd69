// Finds in a dispatch's access log what one adapter may forgive and another may not: an index out of
// range, and two invocations that meet in a word with nothing to order them.
import { INVOCATION_BITS } from '../../src/counters/log.js';
import { isAt } from '../../src/counters/pipeline.js';
import {
  invocationOf,
  offsetOf,
  Requests,
  siteOf,
  variableOf,
} from '../../src/counters/requests.js';

const SEVERAL = -1;
/** A word remembers who has read it, written it, and done either atomically. */
const [READ, WRITE, ATOMIC_READ, ATOMIC_WRITE] = [0, 1, 2, 3];
const conflicts = [
  [WRITE, ATOMIC_WRITE],
  [READ, WRITE, ATOMIC_READ, ATOMIC_WRITE],
  [WRITE],
  [READ, WRITE],
];

/** Records that `who` uses the word at byte `at`, and gives whether that conflicts with another's use. */
function collides(users, at, kind, who) {
  const isOther = (use) => users[at + use] !== 0 && users[at + use] !== who;
  const conflict = conflicts[kind].some(isOther);
  users[at + kind] = isOther(kind) ? SEVERAL : who;
  return conflict;
}

export class Hazards {
  found = new Set();
  private workgroup = 0;
  private lines;
  private variables;

  constructor(
    private shader,
    { source, bindings },
  ) {
    this.lines = source.code.split('\n');
    this.variables = shader.variables.map(({ name, type, slot }) => {
      const bytes = type ? (slot ? bindings.find(isAt(slot)).size : type.bytes()) : 0;
      const [invocations, workgroups] = [new Int32Array(bytes), new Int32Array(bytes)];
      return { name, bytes, stride: type?.element?.stride, invocations, workgroups };
    });
  }

  add(log, workgroups) {
    for (const entries of new Requests(log, this.shader.sites.length, workgroups).workgroups()) {
      this.workgroup++;
      for (const space of ['workgroup', 'storage']) {
        this.intervalsOf(log, entries, space).forEach((interval) => {
          for (const { invocations } of this.variables) invocations.fill(0);
          for (const entry of interval) this.access(log, entry);
        });
      }
    }
  }

  /** A workgroup's accesses to one space, from each of that space's barriers to the next. */
  private intervalsOf(log, entries, space) {
    const intervals = [];
    const passed = new Uint32Array(2 ** INVOCATION_BITS);
    for (const entry of entries) {
      const site = this.shader.sites[siteOf(log, entry)];
      const invocation = invocationOf(log, entry);
      if (site.space === space) (intervals[passed[invocation]] ??= []).push(entry);
      const isUniformLoad = site.space === space && site.order === 'uniform';
      if (site.call === `${space}Barrier()` || isUniformLoad) passed[invocation]++;
    }
    return intervals;
  }

  private access(log, entry) {
    const site = this.shader.sites[siteOf(log, entry)];
    const { name, bytes, stride, invocations, workgroups } = this.variables[variableOf(log, entry)];
    const report = (what) => this.found.add(`${what} ${name}: ${this.lines[site.line - 1].trim()}`);
    let [start, length] = [offsetOf(log, entry), site.bytes];
    if (start + length > bytes) return report('out of range in');
    // A write to one component may write the whole vector.
    if (site.writes && stride) [start, length] = [start - (start % stride), stride];
    const kind = Number(site.writes) + (site.order === 'atomic' ? ATOMIC_READ : READ);
    for (let at = start; at < start + length; at += 4) {
      const within = collides(invocations, at, kind, 1 + invocationOf(log, entry));
      const across = site.space === 'storage' && collides(workgroups, at, kind, this.workgroup);
      if (within || across) report('race on');
    }
  }
}
