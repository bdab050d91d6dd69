// The bindings of a formula, between the user's expressions and the parser's nodes.
import type { Node } from '../expr/node.js';
import type { Item } from '../formula/item.js';
import type { Host } from '../formula/scope.js';
import { tokenize, type Token } from '../formula/tokens.js';
import type { Runtime } from '../runtime/runtime.js';
import { Expr, unwrap, type AnyOperand, type Operand } from './expr.js';

/**
 * What a name in a formula stands for: an operand, a list or a record of them, or a function. A
 * function gets arrays as expressions, other arguments as plain values, and any keywords as one
 * trailing object. It gives an operand, a list or a record. With `AnyOperand` for `Each`, they may be complex.
 */
export type FormulaBinding<Each = Operand> =
  | Each
  | readonly Each[]
  | { readonly [name: string]: Each }
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- Only the text knows the arguments.
  | ((...args: any[]) => unknown);

export type Bindings = Readonly<Record<string, FormulaBinding<AnyOperand>>>;

export class FormulaHost implements Host {
  readonly bindings = new Map<string, unknown>();

  constructor(
    private readonly runtime: Runtime,
    private readonly operation: string,
    bindings?: Bindings,
  ) {
    runtime.checkOpen(operation);
    if (!bindings) return;
    for (const name of Object.keys(bindings)) this.bindings.set(name, this.toItem(bindings[name]));
  }

  tokensOf(text: string): readonly Token[] {
    return this.runtime.tokens.obtain(text, () => tokenize(text));
  }

  toItem(value: unknown): Item {
    return unwrap(this.runtime, this.operation, value) as Item;
  }

  toExpr(node: Node): Expr {
    return new Expr(this.runtime, node);
  }
}
