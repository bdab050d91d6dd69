// What a report comes to, in sentences.
import type { BaselineCheck } from '../baseline.js';
import type { BenchReport, Comparison } from '../report.js';
import { compareTimes } from '../statistics.js';
import {
  constantsText,
  duration,
  percent,
  rowLabel,
  shaderName,
  timedRows,
  whole,
} from './format.js';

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
  const isOpen = output.matches && !output.conclusive;
  const outputs = isOpen
    ? `INCONCLUSIVE: this workload does not show whether the two compute the same (${output.detail}). See the warnings.`
    : `The outputs ${answer} (${output.detail}).${output.matches === false && !output.conclusive ? ' That may come from the accesses out of range.' : ''}`;
  return [
    { text: `${prefix}${speed} (${range}).`, bad: false },
    { text: prefix + outputs, bad: !!isOpen || output.matches === false },
  ];
}

type CheckedRow = BaselineCheck['rows'][number];

function timeFinding(
  label: string,
  { baselineMs, ratio }: CheckedRow,
  check: BaselineCheck,
): Finding {
  const was = `(baseline ${duration(baselineMs!)})`;
  if (ratio === null) return { text: `REGRESSION: ${label} no longer runs ${was}.`, bad: true };
  const text = `${label} takes ${percent(Math.abs(ratio - 1))} ${ratio > 1 ? 'more' : 'less'} time ${was}`;
  if (!check.gates.includes('time'))
    return { text: `${text}. Only counts are a gate.`, bad: false };
  const threshold = `the threshold of ${check.thresholdPercent}%`;
  const bad = ratio > 1 + check.thresholdPercent / 100;
  return {
    text: bad ? `REGRESSION: ${text}, past ${threshold}.` : `${text}, within ${threshold}.`,
    bad,
  };
}

function countFindings(label: string, { counts }: CheckedRow): Finding[] {
  if (counts === undefined) return [];
  if (counts === null)
    return [{ text: `REGRESSION: ${label} can no longer be counted.`, bad: true }];
  const changes = counts.map(
    ({ name, baseline, now }) => `${name} from ${whole(baseline)} to ${whole(now)}`,
  );
  const bad = counts.some(({ regressed }) => regressed);
  const text = changes.length > 0 ? `changed ${changes.join(', ')}` : "has the baseline's counts";
  return [{ text: `${bad ? 'REGRESSION: ' : ''}${label} ${text}.`, bad }];
}

function baselineFindings(report: BenchReport, check: BaselineCheck): Finding[] {
  const rows = check.rows.flatMap((row, index) => {
    const label = rowLabel(report, report.results[index]);
    return row.baselineMs === null
      ? []
      : [timeFinding(label, row, check), ...countFindings(label, row)];
  });
  return [
    ...rows,
    ...check.notes.map((text) => ({
      text,
      bad: rows.length === 0 || text.startsWith('REGRESSION'),
    })),
  ];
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
