// Removes deferred nodes from a graph, asking its driver for whatever data that takes.
import { checkLimits } from '../tensor/shape.js';
import {
  inOrder,
  isNode,
  makeNode,
  type Kept,
  type Node,
  type NodeOf,
  type Staged,
} from './node.js';
import { findPadded } from './padding.js';
import { cast } from './promotion.js';

export function* store(nodes: readonly Node[]): Staged<Node[]> {
  return (yield { store: nodes }) as Node[];
}

export function* numbers(
  nodes: readonly Node[],
  typical: readonly number[],
  optional?: boolean,
): Staged<number[]> {
  return (yield { numbers: nodes, typical, optional }) as number[];
}

export function* resolveAll(roots: readonly Node[]): Staged<Node[]> {
  const order = inOrder(roots, ({ dynamic, inputs }) => (dynamic ? inputs : []));
  const masks = findPadded(order, roots);
  const keptBy = new Map<Node, Kept>();
  const resolved = new Map<Node, Node>();
  const known = (node: Node): Node => resolved.get(node) ?? node;

  function* resolve(node: NodeOf<'deferred'>, inputs: readonly Node[]): Staged<Node> {
    const [mask, padding] = [masks.get(node), node.padding];
    if (mask && padding?.role === 'source') {
      if (!keptBy.has(mask)) keptBy.set(mask, yield* padding.measure(inputs[1]));
      return padding.pack(inputs, keptBy.get(mask)!);
    }
    const count = mask && keptBy.get(mask)!.count;
    if (count && padding?.role === 'reader') return padding.resolve(inputs, count);
    const answer = node.resolve(inputs);
    return isNode(answer) ? answer : yield* answer;
  }

  for (const node of order) {
    if (!node.dynamic) continue;
    const inputs = node.inputs.map(known);
    if (node.kind !== 'deferred') {
      resolved.set(node, makeNode({ ...node }, inputs));
      continue;
    }
    const [result] = yield* resolveAll([yield* resolve(node, inputs)]);
    checkLimits('The result', result.shape);
    resolved.set(node, node.retyped ? result : cast(result, node.dtype));
  }
  return roots.map(known);
}
