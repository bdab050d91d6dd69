// Applies operations to items, and keeps what is known of an item but is not in its value.
import { isRecord } from '../expr/arguments.js';
import { rows, type RowName } from '../expr/elementwise/index.js';
import { unpacked } from '../expr/lift.js';
import { isNode, type Node, type NodeOf } from '../expr/node.js';
import { exactFloat } from '../expr/ops/shadow.js';
import { operandWithShadow } from '../operations/float-literals.js';
import { call } from '../operations/index.js';
import { hasFraction, itemOf, type Item } from './item.js';
import { MAX_LENGTH, MAX_NESTING, type Reader } from './reader.js';
import type { Token } from './tokens.js';

/** A list in the text, with each name in it written out. */
interface Listed {
  readonly isTuple: boolean;
  readonly size: number;
  readonly depth: number;
}

export class Builder {
  // Most formulas need none of these, so each is made at its first use.
  /** The JavaScript arrays that each array was computed from. They leave no trace in its graph. */
  origins?: Map<Item, Item[]>;
  lists?: Map<Item, Listed>;
  /** The lists and records that functions gave. */
  results?: Set<Item>;
  /** Those of an operation that `stack` would have to broadcast. */
  ragged?: Set<Item>;

  constructor(protected readonly reader: Reader) {}

  node(token: Token, item: Item, operation = 'formula'): Node {
    this.checkArray(token, item);
    try {
      return operandWithShadow(operation, item);
    } catch (error) {
      throw this.reader.placed(token, error);
    }
  }

  apply(token: Token, name: string, args: Item[], options?: Record<string, unknown>): Item {
    for (const arg of args) this.checkArray(token, arg);
    let node: Node;
    try {
      node = call(name, args, options);
    } catch (error) {
      throw this.reader.placed(token, error);
    }
    if (node.kind === 'tuple') return this.several(node);
    const makesFloat = node.weak && (rows[name as RowName]?.rule === 'float' || hasFraction(args));
    const item = itemOf(makesFloat ? exactFloat(node) : node);
    if (node.shape.length > 0) this.trace(item, args);
    return item;
  }

  /** An integer that stands for a mask is negated as one, and stays an integer. */
  not(token: Token, item: Item): Item {
    if (!isNode(item) || !item.logical) return this.apply(token, 'not', [item]);
    const negated = this.apply(token, item.dtype, [this.apply(token, 'eq', [item, 0])]) as Node;
    const marked = { ...negated, logical: item.logical };
    this.trace(marked, [negated]);
    return marked;
  }

  /** Repeating `a = [a, a]` makes a list that no formula could spell, and nothing could walk. */
  list(token: Token, items: Item[], isTuple: boolean): Item[] {
    const lists = (this.lists ??= new Map<Item, Listed>());
    let size = 1;
    let depth = 1;
    for (const item of items) {
      const inner = lists.get(item);
      size += inner?.size ?? 1;
      depth = Math.max(depth, 1 + (inner?.depth ?? 0));
    }
    if (size > MAX_LENGTH || depth > MAX_NESTING) {
      const message = `this list is past the limit of ${MAX_LENGTH} items or ${MAX_NESTING} levels.`;
      throw this.reader.fail(token, message, 'limit');
    }
    lists.set(items, { isTuple, size, depth });
    return items;
  }

  /** Notes that `item` was computed from `args`. */
  trace(item: Item, args: readonly Item[]): void {
    let found: Set<Item> | undefined;
    for (const arg of args) {
      if (typeof arg !== 'object') continue;
      const origins = isNode(arg) ? this.origins?.get(arg) : [arg];
      if (origins) for (const origin of origins) (found ??= new Set()).add(origin);
    }
    if (found) (this.origins ??= new Map()).set(item, [...found]);
  }

  private several(node: NodeOf<'tuple'>): Item {
    const items = unpacked(node, itemOf);
    (this.results ??= new Set()).add(items);
    if (node.inputs.some(({ shape }) => `${shape}` !== `${node.inputs[0].shape}`))
      (this.ragged ??= new Set()).add(items);
    return items;
  }

  private checkArray(token: Token, item: Item): void {
    if (item === null || typeof item === 'string')
      throw this.reader.fail(token, `${item === null ? 'None' : 'a quoted word'} is not an array.`);
    if (this.results?.has(item) && isRecord(item)) {
      const names = Object.keys(item).join(', ');
      throw this.reader.fail(token, `a record is not an array. Unpack it, as in ${names} = ...`);
    }
    if (this.ragged?.has(item))
      throw this.reader.fail(
        token,
        'these results differ in shape, so they are not one array. Unpack them, as in a, b = ...',
      );
  }
}
