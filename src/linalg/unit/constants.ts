// Finds what an index or a test can be, where that does not depend on the data.
import type { Op, Value } from '../../ir/value.js';

type Fold = (a: number, b: number) => number | boolean;

const folds: Partial<Record<Op, Fold>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  min: Math.min,
  max: Math.max,
  shr: (a, b) => a >> b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  eq: (a, b) => a === b,
};

const found = new WeakMap<Value, readonly number[] | undefined>();

function find({ op, type, args, detail }: Value): readonly number[] | undefined {
  if (type !== 'i32' && type !== 'bool') return undefined;
  if (op === 'const') return [detail as number];
  if (op === 'select') {
    const test = constantOf(args[0]);
    if (test !== undefined) return possibleValues(args[test ? 1 : 2]);
    const [a, b] = [possibleValues(args[1]), possibleValues(args[2])];
    return a && b && [...new Set([...a, ...b])];
  }
  const fold = op === 'not' && type === 'bool' ? (a: number) => !a : folds[op];
  const known = fold && args.map(constantOf);
  if (!known || known.includes(undefined)) return undefined;
  return [Number(fold(known[0]!, known[1]!))];
}

/** Those of a constant, or of a choice among constants. */
export function possibleValues(value: Value): readonly number[] | undefined {
  if (!found.has(value)) found.set(value, find(value));
  return found.get(value);
}

export function constantOf(value: Value): number | undefined {
  const possible = possibleValues(value);
  return possible?.length === 1 ? possible[0] : undefined;
}
