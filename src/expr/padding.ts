// Finds the compactions whose length the host need never know. Such a one can stay padded to the
// most rows that it could have, beside a count on the device, and nothing waits for a read-back.
import { sizeOf } from '../tensor/shape.js';
import type { Node, Padding } from './node.js';

/** Past these, the memory and the work for the padding cost more than a round trip. */
const MOST_PADDED_ROWS = 2 ** 22;
const WIDEST_PADDED_ROW = 8;

const paddingOf = (node: Node): Padding | undefined =>
  node.kind === 'deferred' ? node.padding : undefined;

const hasUnknownLength = ({ shape }: Node): boolean => shape.some(Number.isNaN);

/** The mask whose rows `node` has or reads, if it can take them padded. */
function maskOf(node: Node, masks: ReadonlyMap<Node, Node>): Node | undefined {
  const role = paddingOf(node)?.role;
  if (role !== 'reader' && !(sizeOf(node.shape.slice(1)) <= WIDEST_PADDED_ROW)) return undefined;
  if (role === 'source') {
    const [, mask] = node.inputs;
    return sizeOf(mask.shape) > 0 && sizeOf(mask.shape) <= MOST_PADDED_ROWS ? mask : undefined;
  }
  const open = node.inputs.filter(hasUnknownLength);
  const mask = masks.get(open[0]);
  if (!role || open.some((input) => masks.get(input) !== mask)) return undefined;
  if (role === 'reader') {
    const readsLast = open.length === 1 && open[0] === node.inputs.at(-1);
    return readsLast && !hasUnknownLength(node) ? mask : undefined;
  }
  // Every operand has the kept rows along the first axis, or is broadcast along it.
  const rank = node.shape.length;
  const linesUp = (input: Node): boolean =>
    open.includes(input) ? input.shape.length === rank : (input.shape.at(-rank) ?? 1) === 1;
  return Number.isNaN(node.shape[0]) && node.inputs.every(linesUp) ? mask : undefined;
}

/**
 * For each node that may be padded, or reads one that is, the mask that its rows come from.
 * `order` has inputs first. A mask qualifies only if all that it is used for does.
 */
export function findPadded(order: readonly Node[], roots: readonly Node[]): Map<Node, Node> {
  const masks = new Map<Node, Node>();
  const needed = [...roots];
  for (const node of order) {
    const mask = maskOf(node, masks);
    if (mask) masks.set(node, mask);
    if (!mask || paddingOf(node)!.role === 'source')
      for (const input of node.inputs) needed.push(input);
  }
  const exact = new Set(needed.filter(hasUnknownLength).map((node) => masks.get(node)));
  return new Map([...masks].filter(([, mask]) => !exact.has(mask)));
}
