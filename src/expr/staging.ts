// Removes deferred nodes from a graph, asking its driver for whatever data that takes.
import { isFloat } from '../tensor/dtype.js';
import { checkLimits, MAX_UNSTORED, sizeOf } from '../tensor/shape.js';
import {
  canFault,
  inOrder,
  isNode,
  makeNode,
  type Kept,
  type Node,
  type NodeOf,
  type Staged,
} from './node.js';
import { asWhole } from './ops/shadow.js';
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

/**
 * Each probe computes all that leads up to it, so a chain of them would take quadratic time. A
 * value whose work has waited through more probes than this is stored, unless it is too large.
 */
const CHECKPOINT = { probes: 16, elements: 2 ** 24 };

/** For work that can fault: to store it would check elements that may never be used. */
const NEVER = NaN;

/** A stored copy would lose these marks. */
export const isPlainValue = ({ kind, weak, shadow, logical, coordinatesIn }: Node): boolean =>
  kind !== 'tuple' && !(weak ?? shadow ?? logical ?? coordinatesIn);

export function* resolveAll(roots: readonly Node[]): Staged<Node[]> {
  const order = inOrder(roots, ({ dynamic, inputs }) => (dynamic ? inputs : []));
  const masks = findPadded(order, roots);
  const keptBy = new Map<Node, Kept>();
  const resolved = new Map<Node, Node>();
  const known = (node: Node): Node => resolved.get(node) ?? node;
  let probes = 0;
  /** For each node, the count of probes when the oldest of its unstored work was resolved. */
  const since = new Map<Node, number>();

  function* resolve(node: NodeOf<'deferred'>, inputs: readonly Node[]): Staged<Node> {
    const [mask, padding] = [masks.get(node), node.padding];
    if (mask && padding?.role === 'source') {
      if (!keptBy.has(mask)) {
        probes++;
        keptBy.set(mask, yield* padding.measure(inputs[1]));
      }
      return padding.pack(inputs, keptBy.get(mask)!);
    }
    const count = mask && keptBy.get(mask)!.count;
    if (count && padding?.role === 'reader') return padding.resolve(inputs, count);
    const answer = node.resolve(inputs);
    if (!isNode(answer) || answer.dynamic) probes++;
    return isNode(answer) ? answer : yield* answer;
  }

  for (const node of order) {
    if (!node.dynamic) continue;
    const inputs = node.inputs.map(known);
    let result: Node;
    if (node.kind === 'deferred') {
      [result] = yield* resolveAll([yield* resolve(node, inputs)]);
      checkLimits('The result', result.shape, MAX_UNSTORED);
      // That integers stand for floats shows only now, when the dtype has been promised.
      const isNarrowed = isFloat(result.dtype) && !isFloat(node.dtype);
      if (!node.retyped) result = (isNarrowed ? asWhole : cast)(result, node.dtype);
    } else result = makeNode({ ...node }, inputs);

    const oldest = node.inputs.reduce((least, x) => Math.min(least, since.get(x) ?? least), probes);
    const isOverdue = probes - oldest > CHECKPOINT.probes;
    since.set(node, oldest);
    if (isOverdue && isPlainValue(result) && sizeOf(result.shape) <= CHECKPOINT.elements) {
      const mayFault = inOrder([result]).some(canFault);
      if (!mayFault) [result] = yield* store([result]);
      since.set(node, mayFault ? NEVER : probes);
    }
    resolved.set(node, result);
  }
  return roots.map(known);
}
