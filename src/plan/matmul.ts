import type { Node, NodeOf } from '../expr/node.js';
import type { Program } from '../ir/program.js';
import { input, scalarType } from '../ir/value.js';
import { pick, range, sizeOf } from '../tensor/shape.js';
import type { Draft, Write } from './draft.js';
import { writeAll } from './map.js';

export function emitMatmul(draft: Draft, node: NodeOf<'matmul'>, writes: readonly Write[]): void {
  const [a, b] = node.inputs;
  const at = node.shape.length - 2;
  const batchAxes = range(at).filter((axis) => node.shape[axis] > 1);
  const [[m, k], n] = [a.shape.slice(at), b.shape[at + 1]];
  const batches = sizeOf(pick(node.shape, batchAxes));

  // When every batch has the same right side, the left sides are one tall matrix.
  const accesses = draft.probe(b.shape, (lowering) => lowering.value(b));
  const shared = accesses.every(({ index }) =>
    batchAxes.every((axis) => index.strides[axis] === 0),
  );

  const step = draft.newStep();
  const groups = [[...batchAxes, at], [at + 1]];
  const operand = (x: Node, walked: number[][]): Program => ({
    results: [draft.lowering(step, x.shape, walked).value(x)],
    stores: [],
  });
  const total = new Map([[node, input(0, scalarType(node.dtype))]]);
  const algorithm = {
    kind: 'matmul',
    metric: node.metric,
    ...(shared ? { batch: 1, m: batches * m } : { batch: batches, m }),
    k,
    n,
    left: operand(a, groups),
    right: operand(b, shared ? [[at], [at + 1]] : groups),
    sink: writeAll(draft.lowering(step, node.shape, groups, total), writes),
  } as const;
  draft.steps.push(
    step.finish(node.metric === 'product' ? 'matmul' : 'sqdist', algorithm, [node.metric]),
  );
}
