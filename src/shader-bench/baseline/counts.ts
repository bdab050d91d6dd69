// Compares counters with a baseline's. They have no noise, so any growth is a regression.
import type { ShaderCounters } from '../../counters/shader-counters.js';

export interface CountChange {
  name: string;
  baseline: number;
  now: number;
  regressed: boolean;
}

const byLine = ['requests', 'sectors', 'bankTurns', 'atomicTurns', 'outOfRange'] as const;
const ofWhole = ['footprint', 'barriers'] as const;
/** An edit can change which workgroups of a large grid are counted. */
const samplingSlack = 0.01;

const steadyTotal = ({ lines }: ShaderCounters, name: (typeof byLine)[number]): number =>
  lines.reduce((sum, line) => sum + (line.varies ? 0 : line[name]), 0);

/** The counts that changed, of those that are the same on every run. */
export function compareCounts(old: ShaderCounters, now: ShaderCounters): CountChange[] {
  const varying = (name: string): number => +old.varies.includes(name) + +now.varies.includes(name);
  const pairs = [
    // Work that varied in the baseline may have moved to a steady line, which is no growth.
    ...byLine
      .filter((name) => now.varies.includes(name) || !old.varies.includes(name))
      .map((name) => [name, steadyTotal(old, name), steadyTotal(now, name)] as const),
    ...ofWhole
      .filter((name) => varying(name) === 0)
      .map((name) => [name, old[name], now[name]] as const),
    ...(varying('races') === 2 ? [] : [['races', old.races.length, now.races.length] as const]),
  ];
  const slack =
    old.countedWorkgroups === now.countedWorkgroups ||
    [old, now].every((each) => each.countedWorkgroups === each.workgroups)
      ? 0
      : samplingSlack;
  return pairs
    .filter(([, baseline, count]) => baseline !== count)
    .map(([name, baseline, count]) => ({
      name,
      baseline,
      now: count,
      regressed: count > baseline * (1 + slack),
    }));
}

/** The counts that could be compared only in part, or not at all. */
export const varyingCounts = (old: ShaderCounters, now: ShaderCounters): string[] =>
  [...byLine, ...ofWhole, 'races'].filter((name) =>
    [old, now].some(({ varies }) => varies.includes(name)),
  );
