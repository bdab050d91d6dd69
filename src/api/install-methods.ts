// Makes each declared operation a method. Their types are generated, in methods.ts.
import { checkOptions } from '../expr/arguments.js';
import type { Node } from '../expr/node.js';
import { call, methods } from '../operations/index.js';
import type { Declaration } from '../operations/operation.js';
import type { Runtime } from '../runtime/runtime.js';
import { shapeError } from '../tensor/shape.js';
import { Expr, unwrap, View } from './expr.js';

/** `given` is the operands, then the positional options, and then one object with the others. */
function invoke(runtime: Runtime, name: string, declaration: Declaration, given: unknown[]): Node {
  const { operands, options = [], positional = 0 } = declaration;
  const args = given.map((value) => unwrap(runtime, name, value));
  if (args.length < operands.length) {
    throw shapeError(name, `an operand is missing. It takes ${operands.length - 1}.`);
  }
  if (args.length === operands.length && positional !== 'rest') return call(name, args);
  const values: Record<string, unknown> = {};
  if (positional === 'rest') {
    values[options[0]] = args.slice(operands.length);
    return call(name, args.slice(0, operands.length), values);
  }
  const arrays = args.splice(0, operands.length);
  for (const option of options.slice(0, positional)) values[option] = args.shift();
  for (const [option, value] of Object.entries(checkOptions(name, args, options.slice(positional))))
    values[option] = unwrap(runtime, name, value);
  return call(name, arrays, values);
}

const exprMethod = (name: string, declaration: Declaration) =>
  function (this: Expr, ...args: unknown[]): Expr {
    const node = invoke(this.runtime, name, declaration, [this, ...args]);
    return new (declaration.view && this instanceof View ? View : Expr)(this.runtime, node);
  };

function contextMethod(name: string, declaration: Declaration) {
  const { options = [], positional = 0 } = declaration;
  // These ignore arguments past their last, and released programs may pass some.
  const arity = Math.min(options.length, Number(positional) + 1);
  return function (this: { runtime: Runtime }, ...args: unknown[]): Expr {
    this.runtime.checkOpen(name);
    return new Expr(this.runtime, invoke(this.runtime, name, declaration, args.slice(0, arity)));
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
