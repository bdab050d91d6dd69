import { availableParallelism, cpus, loadavg } from 'node:os';
import type { Settings } from './harness.js';
import { formatNumber, formatTarget, type Table } from './table.js';

/** The JSON file. Shares are fractions of 1, and a figure that could not be measured is absent. */
export interface Report {
  format: 'lanework-benchmark';
  version: 1;
  date: string;
  machine: { cpu: string; cores: number; platform: string; node: string };
  /** Over the minute before the run. Figures from a busy machine mean little. */
  loadAverage: number;
  settings: Settings;
  tables: Table[];
}

export const emptyReport = (settings: Settings): Report => ({
  format: 'lanework-benchmark',
  version: 1,
  date: new Date().toISOString(),
  machine: {
    cpu: cpus()[0]?.model.trim() ?? 'unknown CPU',
    cores: availableParallelism(),
    platform: `${process.platform}-${process.arch}`,
    node: process.version,
  },
  loadAverage: loadavg()[0],
  settings,
  tables: [],
});

export const describeMachine = ({ machine }: Report): string =>
  `${machine.cpu}, ${machine.cores} cores, ${machine.platform}, Node ${machine.node}`;

export function summariseGoals({ tables }: Report): string {
  const goals = tables.flatMap(({ id, rows }) =>
    rows.flatMap(({ job, goal }) => (goal ? { id, job, goal } : [])),
  );
  const missed = goals.filter(({ goal }) => !goal.met);
  return [
    `${goals.length - missed.length} of ${goals.length} targets met.`,
    ...missed.map(
      ({ id, job, goal }) =>
        `  missed  ${id}: ${job} is ${formatNumber(goal.value, goal.unit)}, target ${formatTarget(goal)}`,
    ),
  ].join('\n');
}
