// Makes each declared operation a method. Their types are generated, in methods.ts.
import { checkOptions, isRecord } from '../expr/arguments.js';
import { unpacked } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { call, methods } from '../operations/index.js';
import type { Declaration } from '../operations/operation.js';
import type { Runtime } from '../runtime/runtime.js';
import type { AnyDType } from '../tensor/dtype.js';
import { shapeError } from '../tensor/shape.js';
import { Expr, unwrap, View } from './expr.js';

/**
 * `given` is the operands, then the positional options, and then one object with the others. That
 * may come early, and name the positional ones that are left.
 */
function invoke(runtime: Runtime, name: string, declaration: Declaration, given: unknown[]): Node {
  const { operands, options = [], positional = 0, variadic } = declaration;
  const args = given.map((value) => unwrap(runtime, name, value));
  if (args.length < operands.length) {
    throw shapeError(name, `an operand is missing. It takes ${operands.length - 1}.`);
  }
  if (args.length === operands.length && positional !== 'rest' && !variadic)
    return call(name, args);
  const values: Record<string, unknown> = {};
  if (positional === 'rest') {
    values[options[0]] = args.slice(operands.length);
    return call(name, args.slice(0, operands.length), values);
  }
  const arrays = args.splice(0, operands.length);
  let taken = 0;
  while (taken < positional && !isRecord(args[0])) values[options[taken++]] = args.shift();
  if (variadic) {
    while (args.length > 0 && args.at(-1) === undefined) args.pop();
    values[variadic] = args.splice(0, args.length - Number(isRecord(args.at(-1))));
  }
  const keywords = options.slice(taken).filter((option) => option !== variadic);
  for (const [option, value] of Object.entries(checkOptions(name, args, keywords)))
    values[option] = unwrap(runtime, name, value);
  return call(name, arrays, values);
}

/** A node as an expression, or a tuple as a list or a record of them. */
export function resultOf(runtime: Runtime, node: Node, Class: typeof Expr<AnyDType>): unknown {
  if (node.kind !== 'tuple') return new Class(runtime, node);
  return unpacked(node, (part) => new Class(runtime, part));
}

const exprMethod = (name: string, declaration: Declaration) =>
  function (this: Expr, ...args: unknown[]): unknown {
    const node = invoke(this.runtime, name, declaration, [this, ...args]);
    return resultOf(this.runtime, node, declaration.view && this instanceof View ? View : Expr);
  };

function contextMethod(name: string, declaration: Declaration) {
  const { options = [], positional = 0, variadic } = declaration;
  // These ignore arguments past their last, and released programs may pass some.
  const arity = variadic ? Infinity : Math.min(options.length, Number(positional) + 1);
  return function (this: { runtime: Runtime }, ...args: unknown[]): unknown {
    this.runtime.checkOpen(name);
    return resultOf(
      this.runtime,
      invoke(this.runtime, name, declaration, args.slice(0, arity)),
      Expr,
    );
  };
}

export function installMethods(contextPrototype: { runtime: Runtime }): void {
  for (const [name, declaration] of Object.entries(methods)) {
    const [prototype, value] =
      declaration.operands.length > 0
        ? [Expr.prototype, exprMethod(name, declaration)]
        : [contextPrototype, contextMethod(name, declaration)];
    // For stack traces.
    Object.defineProperty(value, 'name', { value: name });
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  }
}
