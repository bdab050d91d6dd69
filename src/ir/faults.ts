// Data-dependent errors, such as a bad index. A kernel records one as (kind, badValue, bound).
import { LaneworkError, type ErrorCode } from '../errors.js';
import { Value } from './value.js';

const outOfRange = (operation: string) => (index: number, length: number) =>
  `${operation}: index ${index} is out of range for length ${length}. ` +
  `Pass mode 'wrap' or 'clip' to allow it.`;

/** `rank` is that of the stack. */
const badMatrix = (problem: string) => (place: number, rank: number) =>
  `${rank ? `Matrix ${place} of the ${rank > 1 ? 'flattened ' : ''}stack` : 'The matrix'} ` +
  `${problem}. Pass onError 'nan' to get NaN for it.`;

const faults = {
  take: ['index', outOfRange('take')],
  scatter: ['index', outOfRange('scatter')],
  bincount: [
    'index',
    (value, length) => `bincount: the value ${value} is outside the bins 0 to ${length - 1}.`,
  ],
  expand: [
    'index',
    (_, length) => `expand: the mask selects more than the ${length} packed values.`,
  ],
  allNan: ['index', () => 'nanargmin or nanargmax: every value is NaN, so there is no index.'],
  sum: [
    'overflow',
    () =>
      `sum: the total does not fit in 32 bits. Sum x.astype('float64') instead, or in a formula float32(x).`,
  ],
  shadow: [
    'overflow',
    () =>
      'formula: a result does not fit an integer. A whole number such as 2.0 leaves integers as ' +
      'they are, so for floats cast first: write float32(i) * 2.0, not i * 2.0.',
  ],
  brackets: [
    'formula',
    (value) =>
      `formula: ${value} is not 0 or 1, but it meets a comparison that has no brackets. ` +
      'Write (a & b) == c to test bits, or a & (b == c) to combine masks.',
  ],
  times: ['shape', (value) => `loop: times must be 0 or more, but an element's is ${value}.`],
  takeAlongAxis: [
    'index',
    (index, length) => `takeAlongAxis: index ${index} is out of range for length ${length}.`,
  ],
  quantile: ['shape', () => 'quantile or percentile: q must be from 0 to 1, or from 0 to 100.'],
  monotonic: ['shape', () => 'digitize: the bins must be ascending or descending.'],
  weights: ['shape', () => 'cov: weights cannot be negative, and fweights must be whole.'],
  edges: ['shape', () => 'histogram: bin edges must be in ascending order.'],
  singular: ['linalg', badMatrix('is singular')],
  indefinite: ['linalg', badMatrix('is not positive definite')],
  unconverged: ['linalg', badMatrix('did not converge')],
  // The runtime catches this one, and runs the loop again in slices.
  overrun: ['limit', () => 'loop: it needs more rounds than one kernel may run.'],
} satisfies Record<string, [ErrorCode, (badValue: number, bound: number) => string]>;

export type FaultName = keyof typeof faults;
const names = Object.keys(faults) as FaultName[];

/** `value`, with a fault raised if `ok` is false. `badValue` and `bound` are i32. */
export function check(
  fault: FaultName,
  value: Value,
  ok: Value,
  badValue: Value,
  bound: Value,
): Value {
  return new Value('check', value.type, [value, ok, badValue, bound], names.indexOf(fault) + 1);
}

/** A check that is raised only where `enabled` is true, and whose value is `value`. */
export function onlyWhere(enabled: Value, { args, detail }: Value, value = args[0]): Value {
  return new Value(
    'check',
    value.type,
    [value, args[1].or(enabled.not()), ...args.slice(2)],
    detail,
  );
}

export const isOverrun = (error: unknown): boolean =>
  error instanceof LaneworkError && error.message === faults.overrun[1]();

/** The error in a status record, if any. Kind 0 means none. */
export function faultError([kind, badValue, bound]: Int32Array): LaneworkError | undefined {
  if (kind === 0) return undefined;
  const [code, describe] = faults[names[kind - 1]];
  return new LaneworkError(code, describe(badValue, bound));
}
