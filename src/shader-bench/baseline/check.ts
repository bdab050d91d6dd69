// Compares a report with a saved baseline, for CI.
import type { BenchReport, BenchResult } from '../report.js';
import { compareCounts, varyingCounts, type CountChange } from './counts.js';
import { keyOf, type Baseline } from './parse.js';
import { workloadNotes } from './workload.js';

export interface BaselineCheck {
  thresholdPercent: number;
  /** What can fail the check. */
  gates: ('time' | 'counts')[];
  passed: boolean;
  /** One for each row of the report's `results`. */
  rows: {
    baselineMs: number | null;
    ratio: number | null;
    /** By any gate. */
    regressed: boolean;
    /** Where counts are a gate: those that changed. Null if the row can no longer be counted. */
    counts?: CountChange[] | null;
  }[];
  notes: string[];
}

function checkRow(
  baseline: Baseline,
  row: BenchResult,
  { thresholdPercent, gates }: Pick<BaselineCheck, 'thresholdPercent' | 'gates'>,
): BaselineCheck['rows'][number] {
  const { medianMs: baselineMs = null, counters: saved } = baseline.rows.get(keyOf(row)) ?? {};
  if (baselineMs === null) return { baselineMs, ratio: null, regressed: false };
  if (row.medianMs === null) return { baselineMs, ratio: null, regressed: true };
  const ratio = row.medianMs / baselineMs;
  const isSlower = gates.includes('time') && ratio > 1 + thresholdPercent / 100;
  if (!gates.includes('counts') || !saved) return { baselineMs, ratio, regressed: isSlower };
  const counts = row.counters ? compareCounts(saved, row.counters) : null;
  const hasGrown = counts?.some(({ regressed }) => regressed) ?? true;
  return { baselineMs, ratio, regressed: isSlower || hasGrown, counts };
}

function notesOn(baseline: Baseline, report: BenchReport, matched: number): string[] {
  const { name, adapter, timer, rows } = baseline;
  const timed = [...rows.values()].filter(({ medianMs }) => medianMs !== null).length;
  const notes = workloadNotes(baseline, report);
  if (matched === 0) {
    notes.push(`No row of ${name} has the constants of a row here. Use the same sweep.`);
  } else if (matched < timed) {
    notes.push(`${timed - matched} of the ${timed} rows of ${name} were not run this time.`);
  }
  const fields = ['vendor', 'architecture', 'device'] as const;
  if (adapter && fields.some((field) => adapter[field] !== report.adapter[field])) {
    notes.push(`${name} comes from another adapter, so a change may not be the shader's.`);
  }
  if (timer && timer !== report.timer) notes.push(`${name} was measured with another timer.`);
  return notes;
}

function varyingNote({ rows }: Baseline, { results }: BenchReport): string[] {
  const varying = results.flatMap((row) => {
    const saved = rows.get(keyOf(row))?.counters;
    return saved && row.skipped === null && row.counters ? varyingCounts(saved, row.counters) : [];
  });
  if (varying.length === 0) return [];
  return [
    `These vary from run to run, so were compared only in part: ${[...new Set(varying)].join(', ')}.`,
  ];
}

/**
 * A row regresses if it no longer runs, if a count grew, or if its median grew by more than the
 * threshold. Where both sides have counters, time is a gate only if `timeIsGate`.
 */
export function checkAgainst(
  baseline: Baseline,
  report: BenchReport,
  thresholdPercent: number,
  { timeIsGate = false } = {},
): BaselineCheck {
  const wantsCounts = report.results.some((row) => 'counters' in row);
  const hasCounts = wantsCounts && [...baseline.rows.values()].some(({ counters }) => counters);
  const gates: BaselineCheck['gates'] = hasCounts ? ['counts'] : [];
  if (timeIsGate || !hasCounts) gates.unshift('time');
  const rows = report.results.map((row) => checkRow(baseline, row, { thresholdPercent, gates }));
  const matched = rows.filter(({ baselineMs }) => baselineMs !== null).length;
  const notes = notesOn(baseline, report, matched);
  if (wantsCounts && !hasCounts)
    notes.unshift(`${baseline.name} has no counters, so only times were compared.`);
  if (hasCounts) notes.push(...varyingNote(baseline, report));
  // A shader that has stopped doing its work is quick, and has low counts.
  const isNewlyTrivial = baseline.warnings?.length === 0 && report.warnings.length > 0;
  if (isNewlyTrivial)
    notes.push(`REGRESSION: this run has warnings, and ${baseline.name} had none.`);
  const passed = matched > 0 && !isNewlyTrivial && !rows.some(({ regressed }) => regressed);
  return { thresholdPercent, gates, passed, rows, notes };
}
