// Formatting and wording shared by the terminal and HTML reports.
import type { Constants } from '../../user-shader/constants.js';
import type { BaselineCheck } from '../baseline.js';
import type { BenchReport, BenchResult, Comparison, TimedResult } from '../report.js';
import { compareTimes } from '../statistics.js';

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
  return `${name} ${constantsText(constants)}`.trim() || report.shaders[shader].entryPoint;
}

export const timedRows = ({ results }: BenchReport): TimedResult[] =>
  results.filter((row) => row.skipped === null);

export function adapterName(adapter: Omit<BenchReport['adapter'], 'software'>): string {
  const { vendor, architecture, device, description } = adapter;
  return [vendor, architecture, device].filter(Boolean).join(' ') || description || 'unnamed';
}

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

export const cellsOf = (row: TimedResult): string[] => [
  duration(row.medianMs),
  percent(row.spread),
  threeDigits(row.gbPerSecond),
  percent(row.copyShare),
  duration(row.compileMs),
  dimensionsText(row.block),
  dimensionsText(row.grid),
];

function fastestText(report: BenchReport): string | undefined {
  const [best, ...others] = timedRows(report).sort((a, b) => a.medianMs - b.medianMs);
  // Between just two shaders, the comparison says more than the lower median does.
  if (others.length < report.shaders.length) return undefined;
  const ties = others
    .filter((row) => compareTimes(best.samplesMs, row.samplesMs).verdict !== 'slower')
    .map((row) => rowLabel(report, row));
  const named = ties.length > 3 ? `${ties.length} other rows` : ties.join(', ');
  const tieNote = named && ` Within noise of it: ${named}.`;
  return `Fastest: ${rowLabel(report, best)}, at ${duration(best.medianMs)}.${tieNote}`;
}

export interface Finding {
  text: string;
  bad: boolean;
}

function comparisonFindings(report: BenchReport, comparison: Comparison): Finding[] {
  const { constants, ratio, interval, verdict, output } = comparison;
  const [first, second] = [shaderName(report, 0), shaderName(report, 1)];
  const prefix = constantsText(constants) && `${constantsText(constants)}: `;
  const [low, high] = interval.map((bound) => bound.toFixed(3));
  const range = `time ratio ${ratio.toFixed(3)}, 95% confidence interval ${low} to ${high}`;
  const speed =
    verdict === 'no difference'
      ? `No difference: ${second} is within noise of ${first}`
      : `${second} is ${Math.max(ratio, 1 / ratio).toFixed(2)}x ${verdict} than ${first}`;
  const answer =
    output.matches === null ? 'were not compared' : output.matches ? 'match' : 'DIFFER';
  return [
    { text: `${prefix}${speed} (${range}).`, bad: false },
    { text: `${prefix}The outputs ${answer} (${output.detail}).`, bad: output.matches === false },
  ];
}

function baselineFindings(report: BenchReport, check: BaselineCheck): Finding[] {
  const threshold = `the threshold of ${check.thresholdPercent}%`;
  const rows = check.rows.flatMap(({ baselineMs, ratio, regressed }, index) => {
    if (baselineMs === null) return [];
    const change =
      ratio === null
        ? 'no longer runs'
        : `takes ${percent(Math.abs(ratio - 1))} ${ratio > 1 ? 'more' : 'less'} time`;
    const label = rowLabel(report, report.results[index]);
    const text = `${label} ${change} (baseline ${duration(baselineMs)})`;
    if (!regressed) return { text: `${text}, within ${threshold}.`, bad: false };
    return { text: `REGRESSION: ${text}${ratio ? `, past ${threshold}` : ''}.`, bad: true };
  });
  return [...rows, ...check.notes.map((text) => ({ text, bad: rows.length === 0 }))];
}

/** The conclusions, in the order that a reader wants them. */
export function findings(report: BenchReport, baseline?: BaselineCheck): Finding[] {
  const best = fastestText(report);
  return [
    ...(best ? [{ text: best, bad: false }] : []),
    ...timedRows(report)
      .filter(({ output }) => output?.matches === false)
      .map((row) => ({
        text: `${rowLabel(report, row)} gives a different output from the first row (${row.output!.detail}).`,
        bad: true,
      })),
    ...report.comparisons.flatMap((comparison) => comparisonFindings(report, comparison)),
    ...(baseline ? baselineFindings(report, baseline) : []),
  ];
}
