import type { Node, NodeOf } from '../expr/node.js';
import type { Program } from '../ir/program.js';
import { input, scalarType } from '../ir/value.js';
import { pick, range, sizeOf } from '../tensor/shape.js';
import type { Draft, Write } from './draft.js';
import { writeAll } from './map.js';
import type { Access } from './space.js';

/** Whether an operand is read from memory that is closer along `axis` than along the next axis. */
function isTransposed(accesses: readonly Access[], axis: number): boolean {
  return accesses.some(({ index: { strides, dynamic } }) => {
    const [down, across] = strides.slice(axis).map(Math.abs);
    // Gathered columns can lie anywhere.
    return down > 0 && (down < across || (across === 0 && dynamic !== undefined));
  });
}

export function emitMatmul(draft: Draft, node: NodeOf<'matmul'>, writes: readonly Write[]): void {
  const [a, b] = node.inputs;
  const { metric, argmin = false } = node;
  const at = a.shape.length - 2;
  const batchAxes = range(at).filter((axis) => node.shape[axis] > 1);
  const [[m, k], n] = [a.shape.slice(at), b.shape[at + 1]];
  const batches = sizeOf(pick(node.shape, batchAxes));

  const [ofLeft, ofRight] = [a, b].map((x) =>
    draft.probe(x.shape, (lowering) => lowering.value(x)),
  );
  const alongK = [!isTransposed(ofLeft, at), isTransposed(ofRight, at)] as const;
  // When every batch has the same right side, the left sides are one tall matrix.
  const shared = ofRight.every(({ index }) => batchAxes.every((axis) => index.strides[axis] === 0));

  const step = draft.newStep();
  const groups = [[...batchAxes, at], [at + 1]];
  const operand = (x: Node, walked: number[][]): Program => ({
    results: [draft.lowering(step, x.shape, walked).value(x)],
    stores: [],
  });
  const total = new Map([[node, input(0, scalarType(node.dtype))]]);
  const algorithm = {
    kind: 'matmul',
    metric,
    argmin,
    alongK,
    ...(shared ? { batch: 1, m: batches * m } : { batch: batches, m }),
    k,
    n,
    left: operand(a, groups),
    right: operand(b, shared ? [[at], [at + 1]] : groups),
    sink: writeAll(draft.lowering(step, node.shape, argmin ? [[], [0]] : groups, total), writes),
  } as const;
  const name = argmin ? 'nearest' : metric === 'product' ? 'matmul' : 'sqdist';
  draft.steps.push(step.finish(name, algorithm, [name, alongK]));
}
