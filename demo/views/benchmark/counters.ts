import type { LineCounters, ShaderCounters } from 'lanework/bench';
import { h, table } from '../../ui/dom.js';
import { rounded, whole } from '../../ui/format.js';

const headings = [
  'Line',
  'Requests',
  'Sectors / ideal',
  'Bank conflicts',
  'Contention',
  'Out of range',
  '',
];

function cellsOf(line: LineCounters, source: string[]): (Node | string)[] {
  const times = (value: number, applies: number) => (applies ? `${rounded(value, 2)}x` : '');
  return [
    String(line.line),
    (line.varies ? '~' : '') + whole(line.requests),
    times(line.sectors / line.idealSectors, line.idealSectors),
    times(line.bankConflicts, line.bankTurns),
    times(line.atomicContention, line.atomicTurns),
    line.outOfRange ? whole(line.outOfRange) : '',
    h('code', {}, source[line.line - 1].trim()),
  ];
}

/** The verdict, the races, and a row for each line of `wgsl` that uses memory. */
export function counterListing(label: string, wgsl: string, counters: ShaderCounters): HTMLElement {
  const { verdict, races, lines, barriers, idleLanes, workgroups, countedWorkgroups } = counters;
  const source = wgsl.split('\n');
  const sampled =
    countedWorkgroups < workgroups
      ? `, sampled from ${whole(countedWorkgroups)} of ${whole(workgroups)} workgroups`
      : '';
  return h(
    'div',
    { class: 'stack counters' },
    h('p', {}, `${label}: ${verdict}`),
    ...races.map(({ detail }) => h('p', { class: 'doubt' }, detail)),
    h(
      'div',
      { class: 'scroll', tabindex: 0 },
      table(
        headings,
        lines.map((line) => cellsOf(line, source)),
      ),
    ),
    h(
      'p',
      { class: 'caption' },
      `Barriers: ${barriers}. Idle lanes: ${Math.round(100 * idleLanes)}%. These are counts on a model GPU${sampled}, not times.`,
    ),
  );
}
