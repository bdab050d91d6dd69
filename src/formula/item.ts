import { someItem } from '../expr/arguments.js';
import type { Node } from '../expr/node.js';
import { numberIn } from '../expr/ops/elementwise.js';

/** A record from JavaScript. Its values are converted only when they are used. */
export type Fields = Readonly<Record<string, unknown>>;

/**
 * What a piece of a formula stands for. Numbers and lists stay plain, since options need them so.
 * But a whole number that Python would have as a float, such as 2.0, is a node with a shadow.
 */
export type Item = Node | number | boolean | string | null | Item[] | Fields;

export function itemOf(node: Node): Item {
  const number = numberIn(node);
  return number === undefined || (node.shadow && Number.isInteger(number)) ? node : number;
}

export const hasFraction = (item: Item): boolean =>
  someItem(item, (each) => typeof each === 'number' && !Number.isInteger(each));
