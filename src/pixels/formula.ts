import type { Node } from '../expr/node.js';
import type { Item } from '../formula/item.js';
import { Parser } from '../formula/parser.js';
import { parseFormula } from '../formula/statements.js';
import { tokenize } from '../formula/tokens.js';

/** `cx.formula` for nodes. A queued job may use a tensor that has been disposed since it was issued. */
export function formula(text: string, bindings: Readonly<Record<string, unknown>>): Node {
  const parser = new Parser(text, {
    bindings: new Map(Object.entries(bindings)),
    tokensOf: tokenize,
    toItem: (value) => value as Item,
    toExpr: (node) => node,
  });
  return parseFormula(parser);
}
