// A replayed step is computed for every element, those that have finished too. This keeps their
// checks quiet.
import { applied } from '../expr/promotion.js';
import { canFault, inOrder, makeNode, type ElementAxes, type Node } from '../expr/node.js';
import { where } from '../expr/ops/elementwise.js';
import { any } from '../expr/ops/reductions.js';
import { view } from '../expr/ops/views.js';
import { onlyWhere } from '../ir/faults.js';
import { range, type Shape } from '../tensor/shape.js';
import { matchingAxes, traceAxes } from './axes.js';

export const anyOf = (mask: Node): Node =>
  mask.shape.length === 0 ? mask : any(mask, { axes: range(mask.shape.length) });

/** Where a value of `shape` is needed. One that other elements read is needed while any runs. */
function neededWhere(active: Node, shape: Shape, axes: ElementAxes): Node {
  const maps = active.shape.map((n, axis) =>
    n === 1 ? { start: 0, step: 0 } : { start: 0, step: 1, axis: axes.indexOf(axis) },
  );
  return maps.some(({ axis }) => axis === -1) ? anyOf(active) : view(active, shape, maps);
}

function masked(node: Node, inputs: readonly Node[], active: Node, axes: ElementAxes): Node {
  if (node.kind === 'loop' && (!node.loop.history || canFault(node))) {
    const [times] = inputs;
    const along = matchingAxes(node, 0).map((axis) => axes[axis!]);
    const rounds = where(neededWhere(active, times.shape, along), times, 0);
    return makeNode({ ...node }, inputs.with(0, rounds));
  }
  if (node.kind !== 'apply' || !canFault(node)) return makeNode({ ...node }, inputs);
  const { operation } = node;
  const lower: typeof operation.lower = (enabled, ...args) =>
    onlyWhere(enabled, operation.lower(...args));
  const quiet = { ...operation, name: `masked ${operation.name}`, lower };
  return applied(quiet, node.dtype, [neededWhere(active, node.shape, axes), ...inputs]);
}

/** `roots`, which broadcast with `active`, raising no fault for the elements where it is false. */
export function maskFaults(
  roots: readonly Node[],
  active: Node,
  done: readonly Node[] = [],
): Node[] {
  const inputsOf = (node: Node): readonly Node[] => (done.includes(node) ? [] : node.inputs);
  const order = inOrder(roots, inputsOf).filter((node) => inputsOf(node).length > 0);
  if (!order.some(canFault)) return [...roots];
  const axesOf = ({ shape }: Node): ElementAxes =>
    shape.map((n, axis) => (n === 1 ? undefined : axis + active.shape.length - shape.length));
  const traced = traceAxes(
    roots.map((root) => [root, axesOf(root)]),
    inputsOf,
  );
  const rebuilt = new Map<Node, Node>();
  const known = (node: Node): Node => rebuilt.get(node) ?? node;
  for (const node of order)
    rebuilt.set(node, masked(node, node.inputs.map(known), active, traced.get(node)!));
  return roots.map(known);
}
