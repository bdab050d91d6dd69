// Merges the counts of a module's dispatches into the counters that are reported.
import type { Site } from '../recorder.js';
import type { AccessCounters, LineCounters, Race, ShaderCounters } from '../shader-counters.js';
import { SECTOR_BYTES, turnRatio } from '../tally.js';
import { idleShare, Sums, type LineCounts } from './line-counts.js';
import { verdictOf } from './verdict.js';

type Total = keyof ShaderCounters;

const countersOf = (sums: Sums): AccessCounters => ({
  requests: sums.requests,
  sectors: SECTOR_BYTES * sums.sectors,
  idealSectors: SECTOR_BYTES * sums.idealSectors,
  bankConflicts: turnRatio(sums.bankTurns, sums.leastBankTurns),
  bankTurns: sums.bankTurns,
  atomicContention: turnRatio(sums.atomicTurns, sums.atomicRequests),
  atomicTurns: sums.atomicTurns,
  outOfRange: sums.outOfRange,
});

/** The totals that a site adds to. */
function totalsFrom(site: Site): Total[] {
  if (site.space === 'barrier') return ['barriers'];
  const totals: Total[] = ['requests', 'idleLanes', 'outOfRange'];
  if (site.space === 'storage') totals.push('sectors', 'idealSectors', 'footprint');
  if (site.space === 'workgroup') totals.push('bankConflicts', 'bankTurns');
  if (site.order === 'atomic' && site.writes) totals.push('atomicContention', 'atomicTurns');
  return totals;
}

/** One for each variable and pair of lines, in order of line. */
function mergeRaces(races: readonly Race[]): Race[] {
  const keyOf = ({ variable, lines }: Race): string => `${variable} ${lines.toSorted()}`;
  const firsts = new Map(races.toReversed().map((race) => [keyOf(race), race]));
  return [...firsts.values()].sort(
    (a, b) =>
      a.lines[0] - b.lines[0] || a.lines[1] - b.lines[1] || (a.variable < b.variable ? -1 : 1),
  );
}

/** `varyingLines` are those whose index or condition depends on an atomic's result, or on a race. */
export function summarise(
  passes: readonly LineCounts[],
  varyingLines: ReadonlySet<number>,
): ShaderCounters {
  const sumOf = (name: 'footprint' | 'workgroups' | 'countedWorkgroups'): number =>
    passes.reduce((sum, pass) => sum + pass[name], 0);
  const sites = passes.flatMap((pass) => pass.sites);
  const reached = passes.flatMap((pass) => pass.reached);
  const races = mergeRaces(passes.flatMap((pass) => pass.races));
  const total = Sums.of(reached);

  const numbers = new Set(sites.flatMap(({ space, line }) => (space === 'barrier' ? [] : line)));
  const lines = [...numbers]
    .sort((a, b) => a - b)
    .map((line): LineCounters => ({
      line,
      ...countersOf(Sums.of(reached.filter(({ site }) => site.line === line))),
      varies: varyingLines.has(line),
    }));

  const varies = new Set(sites.filter(({ line }) => varyingLines.has(line)).flatMap(totalsFrom));
  if (races.some((race) => race.lines.some((line) => varyingLines.has(line)))) varies.add('races');
  const grid = { workgroups: sumOf('workgroups'), countedWorkgroups: sumOf('countedWorkgroups') };
  return {
    verdict: verdictOf(passes, races, grid),
    ...countersOf(total),
    footprint: sumOf('footprint'),
    barriers: Math.max(0, ...passes.map(({ barriers }) => barriers)),
    idleLanes: idleShare(total),
    ...grid,
    lines,
    races,
    varies: [...varies].sort(),
  };
}
