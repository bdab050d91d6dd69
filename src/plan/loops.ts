// The step of a loop that runs inside a kernel: a map over its elements, with its readers fused in.
import { inOrder, type Node, type NodeOf } from '../expr/node.js';
import type { Program } from '../ir/program.js';
import { range, sizeOf } from '../tensor/shape.js';
import { emitAccumulate } from './accumulate.js';
import { stateWritten, type Draft, type Write } from './draft.js';
import type { Lowering } from './lower.js';
import { chooseLayout } from './map.js';
import { withinBindings } from './packing.js';
import { Registers } from './registers.js';
import type { Access } from './space.js';

type Loop = NodeOf<'loop'>;

function writeResults(lowering: Lowering, node: Loop, writes: readonly Write[]): Program {
  const registers = new Registers(node, lowering.space, lowering.space.here());
  const stores = writes.flatMap((write) =>
    registers
      .positionsOf(stateWritten(write, node))
      .map((at) => lowering.store(write.to, lowering.value(write.node, at), at)),
  );
  return { results: [], stores };
}

/** Where the step reads and writes for one element. */
export const loopAccesses = (draft: Draft, node: Loop, writes: readonly Write[]): Access[] =>
  draft.probe(node.loop.shape, (lowering) => writeResults(lowering, node, writes));

/** A round waits for the one before it, so one vector alone would leave most of a core idle. */
function vectorsTogether({ loop, inputs: [times] }: Loop): number {
  // Neighbours that have their own counts of rounds would mostly wait for each other.
  const isRagged = inOrder([times]).some((x) => x.kind === 'input' && sizeOf(x.shape) > 1);
  const { inner, code } = loop.demand;
  if (isRagged || inner.length > 0) return 1;
  // More state than this would not stay in registers, and more code has parallelism of its own.
  const registers =
    loop.next.reduce((sum, { shape }) => sum + sizeOf(shape), 0) / sizeOf(loop.shape);
  return registers <= 4 && code <= 1000 ? 4 : registers <= 8 && code <= 3000 ? 2 : 1;
}

function emitMap(draft: Draft, node: Loop, writes: readonly Write[]): void {
  const { shape, axes, ration, demand } = node.loop;
  const along = axes[1 + stateWritten(writes[0], node)];
  const strides = range(shape.length).map((axis) => writes[0].to.strides[along.indexOf(axis)]);
  const accesses = loopAccesses(draft, node, writes);
  const { groups } = chooseLayout({ shape, strides }, accesses, 1, draft.target);

  const builder = draft.newStep();
  const lowering = draft.lowering(builder, shape, groups);
  const body = writeResults(lowering, node, writes);
  const { rows, cols } = lowering.space;
  const interleave = draft.target.side === 'cpu' ? vectorsTogether(node) : undefined;
  const algorithm = {
    kind: 'map',
    rows,
    cols,
    body,
    tiled: false,
    guarded: false,
    interleave,
  } as const;
  const step = builder.finish('loop', algorithm, [groups[0].length > 0, interleave]);
  const elements = sizeOf(shape);
  draft.steps.push({
    ...step,
    work: step.work + elements * ration.rounds * ration.work,
    mostWork: step.work + elements * ration.limits.get(demand)! * ration.mostWork,
  });
}

export function emitLoop(draft: Draft, node: Loop, writes: readonly Write[]): void {
  const roots: Node[] = writes.map((write) => write.node);
  // A long recurrence carries its state from one dispatch to the next.
  const reserved = Number(!!node.loop.history);
  withinBindings(draft, roots, writes, reserved, (packed) =>
    (node.loop.history ? emitAccumulate : emitMap)(draft, node, packed),
  );
}
