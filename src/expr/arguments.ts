// Checks and converts what users pass to an operation, from a method or from a formula.
import { LaneworkError } from '../errors.js';
import { dtypeOf, type TypedArray } from '../tensor/dtype.js';
import { flattenNested } from '../tensor/host-data.js';
import { shapeError } from '../tensor/shape.js';
import { complex, zerosFor } from './complex/parts.js';
import { constant, constantArray, weakNumbers } from './leaves.js';
import { isComplex, leavesOf, lift } from './lift.js';
import { isNode, type Node } from './node.js';
import { numberIn } from './ops/elementwise.js';
import { castMeant } from './ops/shadow.js';
import { stack } from './ops/views.js';
import { floatDType } from './promotion.js';
import { suggest } from './suggest.js';

/** Whether `test` holds for an argument, or for an item of its lists at any depth. */
export const someItem = (value: unknown, test: (item: unknown) => unknown): boolean =>
  Array.isArray(value) ? value.some((item) => someItem(item, test)) : !!test(value);

export const holdsNode = (value: unknown): boolean => someItem(value, isNode);

export const holdsComplex = (value: unknown): boolean =>
  someItem(value, (item) => isNode(item) && isComplex(item));

/** Applies `change` to an argument, or to each item of its lists at any depth. */
export const mapItems = (value: unknown, change: (item: unknown) => unknown): unknown =>
  Array.isArray(value) ? value.map((item) => mapItems(item, change)) : change(value);

/** The nodes in an argument, and the argument again with others in their places. */
export function takenApart(value: unknown): [Node[], (others: readonly Node[]) => unknown] {
  const nodes: Node[] = [];
  // The copy keeps a deferred node safe from later changes to the caller's arrays.
  const copy = mapItems(value, (item) => {
    if (isNode(item)) nodes.push(item);
    return dtypeOf(item) ? (item as TypedArray).slice() : item;
  });
  const rebuilt = (others: readonly Node[]): unknown => {
    let next = 0;
    return mapItems(copy, (item) => (isNode(item) ? others[next++] : item));
  };
  return [nodes, rebuilt];
}

/**
 * Operands in lists of any depth, as those lists of their real parts and of their imaginary parts.
 * They are floats, unless `keepsNumbers`, for work that only moves numbers and so cannot wrap them.
 */
export function splitComplex(operation: string, value: unknown, keepsNumbers: boolean): unknown[] {
  const dtype = floatDType(takenApart(value)[0]);
  const partOf = (item: unknown, part: number): unknown => {
    if (item === undefined || item === null) return item;
    const parts = leavesOf(operand(operation, item));
    const own = parts[part] ?? zerosFor(parts[0]);
    if (own.weak && keepsNumbers) return numberIn(own) ?? { ...own, shadow: undefined };
    return own.dtype === 'float64' ? own : castMeant(own, dtype);
  };
  return [0, 1].map((part) => mapItems(value, (item) => partOf(item, part)));
}

function stacked(operation: string, list: unknown): Node {
  if (!holdsComplex(list)) return stack(operands(operation, list), 0);
  const [re, im] = splitComplex(operation, list, true).map((part) => operand(operation, part));
  return complex(re, im);
}

/** An expression, a number, a boolean, or an array of them. */
export function operand(operation: string, value: unknown): Node {
  if (isNode(value)) return value;
  if (typeof value === 'number') return weakNumbers([value]);
  if (typeof value === 'boolean') return constant(Number(value), 'bool');
  if (holdsNode(value)) {
    const [nodes, rebuilt] = takenApart(value);
    return lift(nodes, (known) => stacked(operation, rebuilt(known)));
  }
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
