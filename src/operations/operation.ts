// An operation is declared once, as an entry of a table in this folder or in src/expr/elementwise.
// The entry gives its method and its function in formulas. From the comment above it,
// `npm run operations` writes the method's type, its hover text and its entry in the manual:
//
//   The first sentence, and more if needed.
//   - `option`: What it does, and its default.
//   @method (other: Operand, options?: { option?: number }): Expr<D>      (one for each overload)
//   @example await cx.tensor([1, 2]).name(3).read(); // [4, 5]            (the tests run it)
import { operand } from '../expr/arguments.js';
import type { Node } from '../expr/node.js';
import { dtypeError } from '../expr/promotion.js';
import { anyDTypes, checkDType, type AnyDType } from '../tensor/dtype.js';
import { checkCount, checkWhole, shapeError } from '../tensor/shape.js';

export interface Declaration {
  /**
   * The required arrays, by their keywords in a formula. The first is the method's receiver. With
   * none, the operation is a method of the context.
   */
  readonly operands: readonly string[];
  /** Their order in a call of the function, where the receiver does not come first. */
  readonly inFormula?: readonly string[];
  /** The other parameters. A formula takes them by position or by keyword. */
  readonly options?: readonly string[];
  /** How many of the options the method takes by position, before its object of options. */
  readonly positional?: number | 'rest';
  /** The option that takes all further arguments as a list. Those after it are keywords. */
  readonly variadic?: string;
  /** The first option that a formula takes by keyword only, as it does those after it. */
  readonly keywordsFrom?: string;
  /** On a view of a tensor it gives a view, which can be assigned to. */
  readonly view?: boolean;
  /** It gives a tuple where the operation has several results. */
  readonly build: (options: Options, ...operands: Node[]) => Node;
  /** `build`, where the last operand has only `count` rows and then padding, which it must ignore. */
  readonly padded?: (options: Options, count: Node, ...operands: Node[]) => Node;
}

export type Declarations = Readonly<Record<string, Declaration>>;

/** The options of one call, read by name. */
export class Options {
  constructor(
    readonly operation: string,
    private readonly given: Readonly<Record<string, unknown>>,
  ) {}

  get(name: string): unknown {
    return this.given[name];
  }

  has(name: string): boolean {
    return (this.given[name] ?? undefined) !== undefined;
  }

  required(name: string): unknown {
    if (this.has(name)) return this.given[name];
    throw shapeError(this.operation, `${name} is missing.`);
  }

  node(name: string): Node | undefined {
    return this.has(name) ? this.requiredNode(name) : undefined;
  }

  requiredNode(name: string): Node {
    return operand(this.operation, this.required(name));
  }

  dtype(otherwise?: AnyDType): AnyDType {
    return checkDType(this.operation, this.given.dtype ?? otherwise, anyDTypes);
  }

  integer(name: string, otherwise?: number): number {
    return checkWhole(this.operation, name, this.given[name] ?? otherwise);
  }

  number(name: string, otherwise?: number): number {
    const value = this.given[name] ?? otherwise;
    if (typeof value === 'number') return value;
    throw dtypeError(this.operation, `${name} must be a number.`);
  }

  count(name: string): number {
    return checkCount(this.operation, name, this.given[name]);
  }

  optionalCount(name: string): number | undefined {
    return this.has(name) ? this.count(name) : undefined;
  }

  flag(name: string, otherwise = false): boolean {
    const value = this.given[name] ?? otherwise;
    if (typeof value === 'boolean' || value === 0 || value === 1) return Boolean(value);
    throw dtypeError(this.operation, `${name} must be true or false.`);
  }

  /** The first choice is the default. */
  choice<T extends string>(name: string, ...choices: T[]): T {
    const value = this.given[name] ?? choices[0];
    if (choices.includes(value as T)) return value as T;
    const allowed = choices.map((choice) => `'${choice}'`).join(', ');
    throw dtypeError(this.operation, `${name} must be one of ${allowed}, not ${String(value)}.`);
  }
}
