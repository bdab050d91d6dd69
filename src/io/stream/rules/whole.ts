// Whole values among cut ones: those that must be made whole, and those that are worth keeping.
import { asStored, dtypeOfNode } from '../../../expr/complex/parts.js';
import { inOrder, type Node } from '../../../expr/node.js';
import { isPlainValue } from '../../../expr/staging.js';
import { MAX_ELEMENTS, sizeOf } from '../../../tensor/shape.js';
import type { Call } from '../call.js';
import { joined } from '../combiners.js';
import type { Invariant } from '../extent.js';
import { placeholder } from '../placeholders.js';
import { InputsNeededWhole, type Trace } from '../trace.js';

/**
 * A value that is smaller than its inputs, or may be, is joined from its pieces. For any other it is
 * no dearer to hold the inputs, and the operation can then fuse with them.
 */
export function asWhole(call: Call, operation: string, node: Node): Node {
  const { trace } = call;
  const { extent, axis } = call.cutOf(node)!;
  const inputs = trace.cutInputsOf(node);
  const inputSize = inputs.reduce((sum, name) => sum + trace.rowSizes.get(name)!, 0);
  const isSmaller = extent.path !== '' || trace.sizePerRow(node) < inputSize;
  // The parser alone reads `coordinatesIn`, and has done so by now.
  const isPlain =
    isPlainValue({ ...node, coordinatesIn: undefined }) && !trace.standsForFloat(node);
  if (
    !isSmaller ||
    !isPlain ||
    trace.hasUnknownRows(node) ||
    sizeOf(trace.fullShape(node)) > MAX_ELEMENTS
  )
    throw new InputsNeededWhole(operation, inputs);

  const rows = call.apply('moveaxis', { x: node, source: axis, destination: 0 });
  const [rowShape, dtype] = [rows.shape.slice(1), dtypeOfNode(node)];
  const all = call.total({
    operands: [rows],
    partials: (piece) => [asStored(piece)],
    model: placeholder([extent.length, ...rowShape], dtype),
    combiner: () => joined(operation, rowShape, dtype),
    isWide: trace.markOf(node).int64,
    joinedFor: operation,
  });
  return axis === 0 ? all : call.apply('moveaxis', { x: all, source: 0, destination: axis });
}

/** What costs nothing to fuse into each piece's kernel. */
const CHEAP: ReadonlySet<Node['kind']> = new Set([
  ...(['input', 'constant', 'iota', 'apply', 'complex'] as const),
  ...(['view', 'reshape', 'extend', 'gather', 'concat'] as const),
]);
/** A value may be stored if it is no larger than this, or than something that it is computed from. */
const SMALL = 2 ** 22;

/** A whole operand such as `inv(a)` or `sort(table)`, so that it is not computed again for each piece. */
export function asInvariant(trace: Trace, node: Node): Node {
  const mark = trace.markOf(node);
  if (mark.cut || mark.mayHaveShadow || !isPlainValue(node) || node.kind === 'input') return node;
  const key = `${mark.id} stored`;
  const known = trace.known.values.get(key);
  if (known) return trace.mark({ ...known }, { ...mark, needs: new Set() });
  const graph = inOrder([node]);
  if (graph.every(({ kind }) => CHEAP.has(kind))) return node;
  const stored = graph.filter(({ kind }) => kind !== 'apply' && kind !== 'view');
  const most = stored.reduce((size, { shape }) => Math.max(size, sizeOf(shape) || 0), SMALL);
  if (sizeOf(node.shape) > most) return node;
  const invariant = trace.need<Invariant>(key, () => ({ kind: 'invariant', key, node }));
  return trace.mark(node, { ...mark, needs: new Set([...mark.needs, invariant]) });
}
