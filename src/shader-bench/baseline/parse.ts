// Reads a saved report as a baseline.
import { LaneworkError, messageOf } from '../../errors.js';
import type { Constants } from '../../user-shader/constants.js';
import type { BenchReport, BenchResult, ShaderSummary, TimedResult } from '../report.js';

/** `medianMs` is null for a row that was skipped. */
export interface SavedRow extends Partial<
  Pick<TimedResult, 'block' | 'grid' | 'passes' | 'counters'>
> {
  medianMs: number | null;
}

/** The part of a saved report that is compared. */
export interface Baseline extends Partial<
  Pick<BenchReport, 'adapter' | 'timer' | 'size' | 'warnings'>
> {
  name: string;
  /** The first reports had no `workload`. */
  shaders: Partial<ShaderSummary>[];
  /** By `keyOf`. */
  rows: Map<string, SavedRow>;
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function keyOf({ shader, constants }: Pick<BenchResult, 'shader' | 'constants'>): string {
  const names = Object.keys(constants).sort();
  return JSON.stringify([shader, names.map((name) => [name, Number(constants[name])])]);
}

const isNumbers = (value: unknown): boolean =>
  Array.isArray(value) && value.every((item) => typeof item === 'number' || item === null);

function isWorkload(value: unknown): boolean {
  if (value === undefined) return true;
  if (!isObject(value) || !Array.isArray(value.guessed)) return false;
  const { uniforms, contents, defines } = value;
  return (
    isObject(uniforms) &&
    Object.values(uniforms).every(isNumbers) &&
    [contents, defines].every(isObject)
  );
}

function problemWithRow({
  counters,
  passes,
  block = [],
  grid = [],
}: Record<string, unknown>): string | undefined {
  const hasGeometry = (pass: unknown): boolean =>
    isObject(pass) && [pass.block, pass.grid].every(isNumbers);
  if (!hasGeometry({ block, grid })) return 'grid is not a list of numbers';
  if (passes !== undefined && !(Array.isArray(passes) && passes.every(hasGeometry))) {
    return 'passes is not a list of passes';
  }
  if (counters === undefined || counters === null) return undefined;
  const lists = isObject(counters)
    ? [counters.lines, counters.races, counters.varies]
    : [undefined];
  const isWhole = lists.every(Array.isArray) && (lists[0] as unknown[]).every(isObject);
  return isWhole ? undefined : 'counters is damaged';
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
  const rows: Baseline['rows'] = new Map();
  for (const [index, row] of saved.results.entries()) {
    const { shader = 0, constants = {}, medianMs } = isObject(row) ? row : ({} as never);
    const timed = typeof medianMs === 'number' && medianMs > 0 && medianMs < Infinity;
    if (!timed && medianMs !== null) reject(`results[${index}].medianMs is not a positive number`);
    if (!isObject(constants)) reject(`results[${index}].constants is not an object`);
    const key = keyOf({ shader: shader as number, constants: constants as Constants });
    if (rows.has(key)) reject(`results[${index}] repeats the constants of an earlier row`);
    const problem = problemWithRow(row);
    if (problem) reject(`results[${index}].${problem}`);
    rows.set(key, row as SavedRow);
  }
  const shaders = Array.isArray(saved.shaders) ? saved.shaders : [];
  const damaged = shaders.findIndex((shader) => !isObject(shader) || !isWorkload(shader.workload));
  if (damaged >= 0) reject(`shaders[${damaged}] does not describe a workload`);
  const { adapter, timer, size, warnings } = saved as Partial<BenchReport>;
  return { name, rows, shaders, adapter, timer, size, warnings };
}
