// The wording of a row's counters, shared by the terminal and HTML reports.
import type { LineCounters, ShaderCounters } from '../../counters/shader-counters.js';
import { lineBreak } from '../../user-shader/line-break.js';
import type { BenchReport, TimedResult } from '../report.js';
import { percent, timedRows, whole } from './format.js';

export type CountedRow = TimedResult & { counters: ShaderCounters };

export const countersCaption =
  'Counts on a model GPU with warps of 32 lanes, not times. For the three ratios, 1x is best.';

export const lineColumns = [
  'requests',
  'sectors/ideal',
  'bank conflicts',
  'contention',
  'out of range',
];

/** Past this many rows, only the fastest is listed line by line. */
const maxListings = 4;

export const countedRows = (report: BenchReport): CountedRow[] =>
  timedRows(report).filter((row): row is CountedRow => !!row.counters);

export function listedRows(report: BenchReport): CountedRow[] {
  const rows = countedRows(report);
  return rows.length <= maxListings
    ? rows
    : rows.sort((a, b) => a.medianMs - b.medianMs).slice(0, 1);
}

export const sourceLines = ({ shaders }: BenchReport, { shader }: CountedRow): string[] =>
  shaders[shader].wgsl.trimEnd().split(lineBreak);

/** A cell is empty where the line has no access of that kind. */
export function lineCells(line: LineCounters): string[] {
  const ratio = (value: number, applies: number): string =>
    applies > 0 ? `${+value.toFixed(2)}x` : '';
  return [
    (line.varies ? '~' : '') + whole(line.requests),
    ratio(line.sectors / line.idealSectors, line.idealSectors),
    ratio(line.bankConflicts, line.bankTurns),
    ratio(line.atomicContention, line.atomicTurns),
    line.outOfRange > 0 ? whole(line.outOfRange) : '',
  ];
}

export const isCostly = (line: LineCounters): boolean =>
  line.outOfRange > 0 ||
  line.sectors >= 2 * (line.idealSectors || Infinity) ||
  Math.max(line.bankConflicts, line.atomicContention) >= 2;

export function totalsText(counters: ShaderCounters): string[] {
  const { barriers, idleLanes, races, workgroups, countedWorkgroups, lines } = counters;
  const some = (count: number, noun: string): string =>
    `${count || 'no'} ${noun}${count === 1 ? '' : 's'}`;
  return [
    `A workgroup passes ${some(barriers, 'barrier')}, ${percent(idleLanes)} of lanes are idle in a request, and ${some(races.length, 'race')} ${races.length === 1 ? 'was' : 'were'} found.`,
    ...(countedWorkgroups < workgroups
      ? [
          `Sampled: ${whole(countedWorkgroups)} of ${whole(workgroups)} workgroups were counted, and the counts scaled. Races in the rest are not seen.`,
        ]
      : []),
    ...(lines.some(({ varies }) => varies)
      ? ['The counts of a line marked ~ may vary from run to run.']
      : []),
  ];
}
