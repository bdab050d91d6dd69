// What each name means. Values and functions are apart, and a name hides only one of its own kind.
import type { Node } from '../expr/node.js';
import { suggest } from '../expr/suggest.js';
import { functions, isOriginal } from '../operations/index.js';
import type { Item } from './item.js';
import type { Reader } from './reader.js';
import { camelCase, ourFunction } from './spellings.js';
import type { Token } from './tokens.js';

/** The caller's side of a formula. It has expressions where the parser has nodes. */
export interface Host {
  tokensOf(text: string): readonly Token[];
  /** With a node in the place of each expression, except inside a record. */
  readonly bindings: ReadonlyMap<string, unknown>;
  toItem(value: unknown): Item;
  toExpr(node: Node): unknown;
}

export type BoundFunction = (...args: unknown[]) => unknown;

const constants = new Map<string, Item>(
  Object.entries({
    nan: NaN,
    inf: Infinity,
    pi: Math.PI,
    true: true,
    True: true,
    false: false,
    False: false,
    None: null,
    null: null,
    newaxis: null,
  }),
);

export class Scope {
  /** The latest assignment to each name. */
  assigned?: Map<string, { readonly target: Token; readonly item: Item }>;
  /** The names that the statement being read will assign. */
  targets?: readonly Token[];

  constructor(
    private readonly reader: Reader,
    readonly host: Host,
  ) {}

  assign(target: Token, item: Item): void {
    (this.assigned ??= new Map()).set(target.text, { target, item });
  }

  value(token: Token): Item {
    const name = token.text;
    const assigned = this.assigned?.get(name);
    if (assigned) return assigned.item;
    const { bindings } = this.host;
    const bound = bindings.get(name);
    // A binding of undefined is an option that is left out.
    if (bound === undefined ? bindings.has(name) : typeof bound !== 'function')
      return bound as Item;
    if (constants.has(name)) return constants.get(name)!;
    throw this.reader.fail(token, `unknown name ${name}.${this.hint(token)}`);
  }

  boundFunction(name: string): BoundFunction | undefined {
    const { bindings } = this.host;
    const found = [bindings.get(name), bindings.get(camelCase(name))];
    return found.find((value): value is BoundFunction => typeof value === 'function');
  }

  isFunction(name: string): boolean {
    return functions.has(ourFunction(name)) || !!this.boundFunction(name);
  }

  hasValue(name: string): boolean {
    const { bindings } = this.host;
    return (
      !!this.assigned?.has(name) || (bindings.has(name) && typeof bindings.get(name) !== 'function')
    );
  }

  /** Whether a line that starts with a bracket is a call of the name that ends the line before it. */
  isCalledAcrossLines(name: string): boolean {
    if (this.boundFunction(name) || isOriginal(ourFunction(name))) return true;
    return this.isFunction(name) && !this.hasValue(name);
  }

  boundNames(ofFunctions: boolean): string[] {
    const { bindings } = this.host;
    const isWanted = (name: string): boolean =>
      (typeof bindings.get(name) === 'function') === ofFunctions;
    return [...bindings.keys()].filter(isWanted);
  }

  private hint({ text: name, at }: Token): string {
    const target = this.targets?.find(({ text }) => text === name);
    const isBetween = (token: Token): boolean => token.at > target!.at && token.at <= at;
    if (target && this.reader.tokens.some((token) => token.startsLine && isBetween(token)))
      return ` This line continues the assignment to ${name}. End that with a semicolon.`;
    if (this.isFunction(name)) return ` To call the function, write ${name}(...).`;
    const assigned = this.assigned?.keys() ?? [];
    return suggest(name, [...assigned, ...this.boundNames(false), ...constants.keys()]);
  }
}
