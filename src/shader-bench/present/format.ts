// Formatting and wording shared by the terminal and HTML reports.
import type { Constants } from '../../user-shader/constants.js';
import type { BenchReport, BenchResult, PassResult, TimedResult } from '../report.js';

export const softwareWarning =
  'This is a software adapter: a GPU emulated on the CPU. Its times say nothing about real hardware.';

/** Three significant digits, and never an exponent. */
export const threeDigits = (value: number): string =>
  value.toLocaleString('en-US', { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

export const duration = (ms: number): string =>
  ms < 0.1
    ? `${threeDigits(ms * 1000)} µs`
    : ms < 1000
      ? `${threeDigits(ms)} ms`
      : `${threeDigits(ms / 1000)} s`;

export const whole = (count: number): string => Math.round(count).toLocaleString('en-US');

export const percent = (share: number): string => `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`;

export const constantsText = (constants: Constants): string =>
  Object.entries(constants)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');

/** Two files with the same name are numbered. */
export function shaderName({ shaders }: BenchReport, index: number): string {
  const { name } = shaders[index];
  return shaders[1 - index]?.name === name ? `${name} (${index + 1})` : name;
}

export function rowLabel(report: BenchReport, { shader, constants }: BenchResult): string {
  const name = report.shaders.length > 1 ? shaderName(report, shader) : '';
  const { entryPoint } = report.shaders[shader];
  return (
    `${name} ${constantsText(constants)}`.trim() ||
    (entryPoint.includes(',') ? 'all passes' : entryPoint)
  );
}

export const timedRows = ({ results }: BenchReport): TimedResult[] =>
  results.filter((row) => row.skipped === null);

export function adapterName(adapter: Omit<BenchReport['adapter'], 'software'>): string {
  const { vendor, architecture, device, description } = adapter;
  return [vendor, architecture, device].filter(Boolean).join(' ') || description || 'unnamed';
}

export const entryPointText = ({ entryPoint }: { entryPoint: string }): string =>
  entryPoint.includes(',')
    ? `passes ${entryPoint.replaceAll(',', ', ')}`
    : `entry point ${entryPoint}`;

export function setupRows(report: BenchReport): [string, string][] {
  const { adapter, timer, size, seed, copy } = report;
  const samples = timedRows(report)[0]?.samplesMs.length;
  const method = timer === 'clock' ? 'the clock, over batches' : 'timestamp queries';
  const facts: [string, string][] = [
    ['Adapter', adapterName(adapter) + (adapter.software ? ' (software)' : '')],
    ['Size', `${size.map((side) => side.toLocaleString('en-US')).join(' x ')}, seed ${seed}`],
    ['Timer', `${method}, ${samples} samples per row`],
    ['Copy', `${threeDigits(copy.gbPerSecond)} GB/s, for a plain copy of as many bytes`],
  ];
  return samples ? facts : facts.slice(0, 2);
}

export const columns = ['median', 'spread', 'GB/s', 'of copy', 'compile', 'block', 'grid'];

const dimensionsText = (sizes: number[]): string => sizes.join('x').replace(/(x1)+$/, '');

const cellsOf = (row: TimedResult): string[] => [
  duration(row.medianMs),
  percent(row.spread),
  threeDigits(row.gbPerSecond),
  percent(row.copyShare),
  duration(row.compileMs),
  ...[row.block, row.grid].map((sizes) => (row.passes ? '' : dimensionsText(sizes))),
];

const cellsOfPass = (pass: PassResult, { copy }: BenchReport): string[] => [
  duration(pass.medianMs),
  percent(pass.spread),
  threeDigits(pass.gbPerSecond),
  percent(pass.gbPerSecond / copy.gbPerSecond),
  '',
  dimensionsText(pass.block),
  dimensionsText(pass.grid),
];

export type TableLine = { label: string } & (
  { cells: string[]; medianMs: number } | { skipped: string }
);

/** Each result, with its passes under it. */
export const tableLines = (report: BenchReport): TableLine[] =>
  report.results.flatMap((row): TableLine[] => {
    const label = rowLabel(report, row);
    if (row.skipped !== null) return [{ label, skipped: row.skipped }];
    const passes = (row.passes ?? []).map((pass, place) => ({
      label: `  ${place + 1}. ${pass.entryPoint}`,
      cells: cellsOfPass(pass, report),
      medianMs: pass.medianMs,
    }));
    return [{ label, cells: cellsOf(row), medianMs: row.medianMs }, ...passes];
  });

/** The notes that are not also warnings. */
export const plainNotes = ({ notes, warnings }: BenchReport): string[] =>
  notes.filter((note) => !warnings.includes(note));
