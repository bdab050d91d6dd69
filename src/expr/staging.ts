// Removes deferred nodes from a graph, asking its driver for whatever data that takes.
import { checkLimits } from '../tensor/shape.js';
import { inOrder, isNode, makeNode, type Node, type Staged } from './node.js';
import { cast } from './promotion.js';

export function* store(nodes: readonly Node[]): Staged<Node[]> {
  return (yield { store: nodes }) as Node[];
}

export function* numbers(nodes: readonly Node[], typical: readonly number[]): Staged<number[]> {
  return (yield { numbers: nodes, typical }) as number[];
}

export function* resolveAll(roots: readonly Node[]): Staged<Node[]> {
  const resolved = new Map<Node, Node>();
  const known = (node: Node): Node => resolved.get(node) ?? node;
  for (const node of inOrder(roots, ({ dynamic, inputs }) => (dynamic ? inputs : []))) {
    if (!node.dynamic) continue;
    const inputs = node.inputs.map(known);
    if (node.kind !== 'deferred') {
      resolved.set(node, makeNode({ ...node }, inputs));
      continue;
    }
    const answer = node.resolve(inputs);
    const [result] = yield* resolveAll([isNode(answer) ? answer : yield* answer]);
    checkLimits('The result', result.shape);
    resolved.set(node, node.retyped ? result : cast(result, node.dtype));
  }
  return roots.map(known);
}
