// Checks and converts what users pass to an operation, from a method or from a formula.
import { LaneworkError } from '../errors.js';
import { dtypeOf, type TypedArray } from '../tensor/dtype.js';
import { flattenNested } from '../tensor/host-data.js';
import { shapeError } from '../tensor/shape.js';
import { complex, zerosFor } from './complex/parts.js';
import { constant, constantArray, weakNumbers } from './leaves.js';
import { isComplex, leavesOf } from './lift.js';
import { isNode, type Node } from './node.js';
import { numberIn } from './ops/elementwise.js';
import { castMeant } from './ops/shadow.js';
import { stack } from './ops/views.js';
import { floatDType } from './promotion.js';
import { suggest } from './suggest.js';

export const holdsNode = (value: unknown): boolean =>
  isNode(value) || (Array.isArray(value) && value.some(holdsNode));

const nodesIn = (value: unknown): Node[] =>
  isNode(value) ? [value] : Array.isArray(value) ? value.flatMap(nodesIn) : [];

export const holdsComplex = (value: unknown): boolean =>
  isNode(value) ? isComplex(value) : Array.isArray(value) && value.some(holdsComplex);

/**
 * Operands in lists of any depth, as those lists of their real parts and of their imaginary parts.
 * They are floats, unless `keepsNumbers`, for work that only moves numbers and so cannot wrap them.
 */
export function splitComplex(operation: string, value: unknown, keepsNumbers: boolean): unknown[] {
  const dtype = floatDType(nodesIn(value));
  const partOf = (item: unknown, part: number): unknown => {
    if (Array.isArray(item)) return item.map((inner) => partOf(inner, part));
    if (item === undefined || item === null) return item;
    const parts = leavesOf(operand(operation, item));
    const own = parts[part] ?? zerosFor(parts[0]);
    if (own.weak && keepsNumbers) return numberIn(own) ?? { ...own, shadow: undefined };
    return own.dtype === 'float64' ? own : castMeant(own, dtype);
  };
  return [0, 1].map((part) => partOf(value, part));
}

/** An expression, a number, a boolean, or an array of them. */
export function operand(operation: string, value: unknown): Node {
  if (isNode(value)) return value;
  if (typeof value === 'number') return weakNumbers([value]);
  if (typeof value === 'boolean') return constant(Number(value), 'bool');
  if (holdsComplex(value)) {
    const [re, im] = splitComplex(operation, value, true).map((part) => operand(operation, part));
    return complex(re, im);
  }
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

export const isRecord = (value: unknown): value is Readonly<Record<string, unknown>> =>
  !isNode(value) && Object.prototype.toString.call(value) === '[object Object]';

/** What is left of a call's arguments must be one object of known options, or nothing. */
export function checkOptions(
  operation: string,
  rest: readonly unknown[],
  known: readonly string[],
): Record<string, unknown> {
  const [options = {}, ...extra] = rest;
  if (!isRecord(options) || extra.some((item) => item !== undefined)) {
    const expected =
      known.length > 0
        ? `an object of options, such as { ${known[0]}: ... }`
        : 'no more arguments. Sizes and axes go in one list';
    throw shapeError(operation, `expected ${expected}.`);
  }
  const stray = Object.keys(options).find((name) => !known.includes(name));
  if (stray !== undefined) throw new LaneworkError('shape', unknownOption(operation, stray, known));
  return options;
}
