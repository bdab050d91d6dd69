// How a function of `lanework/signal` or `lanework/linalg` gets from a user's arguments to nodes, and back.
import { Expr, isExpr, nodeOf } from '../api/expr.js';
import { resultOf } from '../api/install-methods.js';
import { checkOptions, isRecord } from '../expr/arguments.js';
import { lift } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { castMeant } from '../expr/ops/shadow.js';
import { camelCase } from '../formula/spellings.js';
import { Options } from '../operations/operation.js';
import { shapeError } from '../tensor/shape.js';

const exprIn = (value: unknown): Expr | undefined =>
  isExpr(value) ? value : Array.isArray(value) ? value.map(exprIn).find(Boolean) : undefined;

/** A formula passes keywords as they were written, so `full_matrices` is `fullMatrices`. */
const withOurNames = (options: unknown): unknown =>
  isRecord(options)
    ? Object.fromEntries(Object.entries(options).map(([key, value]) => [camelCase(key), value]))
    : options;

export const optionsOf = (name: string, given: unknown, known: readonly string[]): Options =>
  new Options(name, checkOptions(name, [withOurNames(given)], known));

/** For a parameter that comes before the options, and that a formula may give by keyword among them. */
export function withParameter(
  name: string,
  parameter: string,
  [value, given]: readonly unknown[],
  known: readonly string[],
): Options {
  const byKeyword = isRecord(value) && !isExpr(value) && given === undefined;
  if (byKeyword) return optionsOf(name, value, [...known, parameter]);
  return new Options(name, {
    ...checkOptions(name, [withOurNames(given)], known),
    [parameter]: value,
  });
}

/**
 * `build` gives a node, or a tuple for a record. It runs at once, and again on evaluation if an
 * operand is deferred. The first time, a length that depends on data is NaN, and only the shapes and
 * dtypes of the results are used.
 */
export function call<T>(
  name: string,
  operands: readonly unknown[],
  build: (...operands: Node[]) => Node,
): T {
  if (operands.includes(undefined))
    throw shapeError(name, `an array is missing. It takes ${operands.length}.`);
  const runtime = (operands.find(isExpr) ?? exprIn(operands))?.runtime;
  if (!runtime) {
    const hint = 'Make one with cx.tensor, or in a formula with float32([...]).';
    throw shapeError(name, `one of its arrays must be an expression, to give the context. ${hint}`);
  }
  runtime.checkOpen(name);
  const nodes = operands.map((operand) => nodeOf(runtime, name, operand));
  const result = lift(nodes, (known) => build(...known));
  return resultOf(runtime, result, Expr) as T;
}

export const hasUnknownLength = (...nodes: Node[]): boolean =>
  nodes.some(({ shape }) => shape.some(Number.isNaN));

/** Integers that stand for floats, such as `i * 1.0`, as those floats. */
export const asMeant = (x: Node): Node => (x.shadow ? castMeant(x, 'float32') : x);
