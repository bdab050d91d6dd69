import { numberIn } from '../expr/ops/elementwise.js';
import type { Node } from '../expr/node.js';

/**
 * What a piece of a formula stands for. Numbers and lists stay plain, since options need them so.
 * But a whole number that Python would have as a float, such as 2.0, is a node with a shadow.
 */
export type Item = Node | number | boolean | string | null | Item[];

export function itemOf(node: Node): Item {
  const number = numberIn(node);
  return number === undefined || (node.shadow && Number.isInteger(number)) ? node : number;
}

export const hasFraction = (item: Item): boolean =>
  Array.isArray(item)
    ? item.some(hasFraction)
    : typeof item === 'number' && !Number.isInteger(item);

/** For text that means one thing to NumPy and another here. */
export const twoReadings = (numpy: string, ours: string): string =>
  `this has two readings. Write ${numpy}, or ${ours}.`;
