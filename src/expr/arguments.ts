// Checks and converts what users pass to an operation, from a method or from a formula.
import { LaneworkError } from '../errors.js';
import { dtypeOf, type TypedArray } from '../tensor/dtype.js';
import { flattenNested } from '../tensor/host-data.js';
import { shapeError } from '../tensor/shape.js';
import { constant, constantArray, weakNumbers } from './leaves.js';
import { isNode, type Node } from './node.js';
import { stack } from './ops/views.js';
import { suggest } from './suggest.js';

export const holdsNode = (value: unknown): boolean =>
  isNode(value) || (Array.isArray(value) && value.some(holdsNode));

/** An expression, a number, a boolean, or an array of them. */
export function operand(operation: string, value: unknown): Node {
  if (isNode(value)) return value;
  if (typeof value === 'number') return weakNumbers([value]);
  if (typeof value === 'boolean') return constant(Number(value), 'bool');
  if (holdsNode(value)) return stack(operands(operation, value), 0);
  const typed = dtypeOf(value);
  if (typed) {
    const values = Float64Array.from(value as TypedArray);
    return constantArray({ values, shape: [values.length], dtype: typed }, typed);
  }
  const flat = flattenNested(operation, value);
  if (flat.dtype === 'bool') return constantArray(flat, 'bool');
  return weakNumbers(flat.values as number[], flat.shape);
}

export function operands(operation: string, list: unknown): Node[] {
  if (!Array.isArray(list)) throw shapeError(operation, 'expected a list of arrays.');
  return list.map((item) => operand(operation, item));
}

export function unknownOption(operation: string, name: string, known: readonly string[]): string {
  const hint = suggest(name, known) || ` It takes ${known.join(', ') || 'none'}.`;
  return `${operation} has no option ${name}.${hint}`;
}

/** What is left of a call's arguments must be one object of known options, or nothing. */
export function checkOptions(
  operation: string,
  rest: readonly unknown[],
  known: readonly string[],
): Record<string, unknown> {
  const [options = {}, ...extra] = rest;
  const isPlain = Object.prototype.toString.call(options) === '[object Object]' && !isNode(options);
  if (!isPlain || extra.some((item) => item !== undefined)) {
    const expected =
      known.length > 0
        ? `an object of options, such as { ${known[0]}: ... }`
        : 'no more arguments. Sizes and axes go in one list';
    throw shapeError(operation, `expected ${expected}.`);
  }
  const stray = Object.keys(options as object).find((name) => !known.includes(name));
  if (stray !== undefined) throw new LaneworkError('shape', unknownOption(operation, stray, known));
  return options as Record<string, unknown>;
}
