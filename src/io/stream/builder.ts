// Builds a formula for one piece. A call with a cut operand goes to its rule, and any other is built as usual.
import { isRecord, mapItems } from '../../expr/arguments.js';
import { isNode, type Node } from '../../expr/node.js';
import { Builder } from '../../formula/builder.js';
import type { Item } from '../../formula/item.js';
import type { Token } from '../../formula/tokens.js';
import { functions } from '../../operations/index.js';
import { isFloat } from '../../tensor/dtype.js';
import { Call, type Given, mapNodes, nodesIn, type Site } from './call.js';
import { byRule, keepsIntegers, keepsShadow } from './rules/index.js';
import { asInvariant, asWhole } from './rules/whole.js';
import { NeedsWhole, type Trace } from './trace.js';

export class PieceBuilder extends Builder {
  record!: Trace;
  /** How many values with no id have been met at each token. */
  readonly #unnamed = new Map<Token, number>();

  override apply(
    token: Token,
    name: string,
    args: Item[],
    options?: Record<string, unknown>,
  ): Item {
    const { operands } = functions.get(name)!;
    const given = { ...options } as Record<string, Item>;
    operands.forEach((parameter, i) => (given[parameter] = this.#stacked(token, args[i])));
    return this.#applyRule(token, name, given);
  }

  override node(token: Token, item: Item, operation?: string): Node {
    return super.node(token, this.#stacked(token, item), operation);
  }

  /** `node` with all its rows, for an operation that has no rule. */
  whole(token: Token, operation: string, node: Node): Node {
    if (!this.record.cutOf(node)) return node;
    return asWhole(this.#callOf(token, 'all rows of', { x: node }), operation, node);
  }

  /** A list of arrays is their stack. */
  #stacked(token: Token, item: Item): Item {
    const isMarked = (node: Node): unknown =>
      this.record.cutOf(node) ?? this.record.markOf(node).int64;
    if (!Array.isArray(item) || !nodesIn(item).some(isMarked)) return item;
    return this.#applyRule(token, 'stack', { arrays: item });
  }

  #applyRule(token: Token, name: string, arguments_: Given): Item {
    const trace = this.record;
    let given = arguments_;
    if (Array.isArray(given.arrays))
      given = { ...given, arrays: given.arrays.map((item) => this.#stacked(token, item)) };
    const { id, site } = this.#callOf(token, name, given);
    const operands = nodesIn(given);
    let result: Item | undefined;
    const { madeWhole } = trace.known;
    while (result === undefined) {
      let place = 0;
      given = mapNodes(given, (node) =>
        madeWhole.has(`${id} ${place++}`) ? this.whole(token, name, node) : node,
      );
      if (!nodesIn(given).some(trace.cutOf)) break;
      given = mapNodes(given, (node) => asInvariant(trace, node));
      try {
        result = byRule(new Call(trace, site, name, given, id));
      } catch (error) {
        if (!(error instanceof NeedsWhole)) throw error;
        // A rule may have failed on a value of its own making.
        const named = error.nodes.filter((node) => nodesIn(given).includes(node));
        nodesIn(given).forEach((node, at) => {
          if (named.length === 0 || named.includes(node)) madeWhole.add(`${id} ${at}`);
        });
      }
    }
    if (result === undefined) {
      result = site.build(name, given);
      const needs = trace.needsOf(nodesIn(given));
      for (const node of nodesIn(result)) if (!trace.hasMark(node)) trace.mark(node, { needs });
    }
    const isWide = keepsIntegers(trace, name, given);
    const passesShadow = keepsShadow(name) && operands.some(trace.standsForFloat);
    nodesIn(result).forEach((node, i) => {
      if (operands.includes(node)) return;
      const mark = trace.markOf(node);
      const int64 = mark.int64 || (isWide && node.dtype === 'float64');
      const isInteger = !isFloat(node.dtype) && node.dtype !== 'bool';
      const mayHaveShadow = passesShadow && isInteger && node.dynamic;
      trace.mark(node, { ...mark, id: `${id}.${i}`, int64, mayHaveShadow });
    });
    return result;
  }

  #callOf(token: Token, name: string, given: Given): Call {
    const site: Site = {
      apply: (other, all) => this.#applyRule(token, other, all),
      build: (other, all) => {
        const args = functions.get(other)!.operands.map((parameter) => all[parameter]);
        return super.apply(token, other, args, all);
      },
      node: (item) => this.node(token, item),
      allRows: (operation, value) => this.whole(token, operation, value),
    };
    const texts = Object.keys(given)
      .sort()
      .map((key) => [key, mapItems(given[key], (item) => this.#idOf(token, item))]);
    return new Call(
      this.record,
      site,
      name,
      given,
      this.record.idFor(name + JSON.stringify(texts)),
    );
  }

  #idOf(token: Token, item: unknown): string {
    if (typeof item === 'string') return `'${item}`;
    if (!isNode(item) && !isRecord(item) && !ArrayBuffer.isView(item))
      return Object.is(item, -0) ? '-0' : String(item);
    const mark = isNode(item) ? this.record.markOf(item) : undefined;
    if (mark?.id) return mark.id;
    if (isNode(item) && item.kind === 'constant' && item.weak && item.shape.length === 0)
      return `${this.#idOf(token, item.weak[0])}${item.shadow ? '.0' : ''}`;
    const count = this.#unnamed.get(token) ?? 0;
    this.#unnamed.set(token, count + 1);
    const id = `@${token.at}.${count}`;
    if (mark) this.record.mark(item as Node, { ...mark, id });
    return id;
  }
}
