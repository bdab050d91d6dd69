// Compares a report with a saved baseline, for CI.
import { LaneworkError, messageOf } from '../errors.js';
import type { Constants } from '../user-shader/constants.js';
import type { BenchReport, BenchResult } from './report.js';

/** The part of a saved report that is compared. */
export interface Baseline extends Partial<Pick<BenchReport, 'adapter' | 'timer' | 'size'>> {
  name: string;
  /** The median of each row, by `keyOf`; null for one that was skipped. */
  medians: Map<string, number | null>;
}

export interface BaselineCheck {
  thresholdPercent: number;
  passed: boolean;
  /** One for each row of the report's `results`. */
  rows: { baselineMs: number | null; ratio: number | null; regressed: boolean }[];
  notes: string[];
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function keyOf({ shader, constants }: Pick<BenchResult, 'shader' | 'constants'>): string {
  const names = Object.keys(constants).sort();
  return JSON.stringify([shader, names.map((name) => [name, Number(constants[name])])]);
}

export function parseBaseline(name: string, text: string): Baseline {
  const reject = (problem: string): never => {
    throw new LaneworkError(
      'format',
      `${name} is not a baseline: ${problem}. Make one with "lanework bench FILE --json > ${name}".`,
    );
  };
  let saved: unknown;
  try {
    saved = JSON.parse(text);
  } catch (error) {
    reject(
      text.trim() ? `it is not JSON (${messageOf(error).replace(/\s+/g, ' ')})` : 'it is empty',
    );
  }
  if (!isObject(saved) || !Array.isArray(saved.results)) return reject('it has no list of results');
  if ((saved.version ?? 1) !== 1) {
    reject(`its version is ${JSON.stringify(saved.version)}, and this lanework reads version 1`);
  }
  const medians: Baseline['medians'] = new Map();
  for (const [index, row] of saved.results.entries()) {
    const { shader = 0, constants = {}, medianMs } = isObject(row) ? row : ({} as never);
    const timed = typeof medianMs === 'number' && medianMs > 0 && medianMs < Infinity;
    if (!timed && medianMs !== null) reject(`results[${index}].medianMs is not a positive number`);
    if (!isObject(constants)) reject(`results[${index}].constants is not an object`);
    const key = keyOf({ shader: shader as number, constants: constants as Constants });
    if (medians.has(key)) reject(`results[${index}] repeats the constants of an earlier row`);
    medians.set(key, medianMs as number | null);
  }
  const { adapter, timer, size } = saved as Partial<BenchReport>;
  return { name, medians, adapter, timer, size };
}

/** Call it before the run, so that a mismatched baseline fails early. */
export function checkSameSize({ name, size }: Baseline, wanted: readonly number[]): void {
  const [old, now] = [size ?? wanted, wanted].map((dimensions) => [dimensions].flat().join('x'));
  if (old === now) return;
  throw new LaneworkError(
    'shape',
    `${name} was measured at size ${old}, and this run is at ${now}. Use the same size.`,
  );
}

/** A row regresses if its median grew by more than the threshold, or if it no longer runs. */
export function checkAgainst(
  baseline: Baseline,
  report: BenchReport,
  thresholdPercent: number,
): BaselineCheck {
  const rows = report.results.map((row) => {
    const baselineMs = baseline.medians.get(keyOf(row)) ?? null;
    if (baselineMs === null) return { baselineMs, ratio: null, regressed: false };
    const ratio = row.medianMs === null ? null : row.medianMs / baselineMs;
    return { baselineMs, ratio, regressed: ratio === null || ratio > 1 + thresholdPercent / 100 };
  });

  const { name, adapter, timer, medians } = baseline;
  const matched = rows.filter(({ baselineMs }) => baselineMs !== null).length;
  const timed = [...medians.values()].filter((ms) => ms !== null).length;
  const notes: string[] = [];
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
  const passed = matched > 0 && !rows.some(({ regressed }) => regressed);
  return { thresholdPercent, passed, rows, notes };
}
