// The steps of a compaction: `mark` and then `pack`, or one `select` if there is a size to fill.
import { constant } from '../expr/leaves.js';
import { canFault, type Node, type NodeOf } from '../expr/node.js';
import { COMPACTION_TILE } from '../expr/ops/compaction.js';
import { programOf, type Program } from '../ir/program.js';
import { ceilDiv, range, sizeOf } from '../tensor/shape.js';
import { positionsAlong } from '../tensor/layout.js';
import { freshView, iteratedAxes, type Draft } from './draft.js';
import { storable, type Lowering, type View } from './lower.js';
import { mapStep } from './map.js';
import { inRows, lookBackWords } from './plan.js';
import type { StepBuilder } from './step-builder.js';

/** Walks the mask's axes of `x`, of which there are `rank`, as one row. */
const alongMask = (draft: Draft, step: StepBuilder, x: Node, rank: number): Lowering =>
  draft.lowering(step, x.shape, [[], iteratedAxes(x.shape.slice(0, rank))]);

/** For the CPU, which takes four rows at a time: a result for each element of a row. */
function wholeRows(draft: Draft, step: StepBuilder, x: Node, rank: number): Program {
  const lowering = alongMask(draft, step, x, rank);
  const row = positionsAlong(x.shape, range(x.shape.length).slice(rank));
  return programOf(row.map((pinned) => storable(lowering.value(x, lowering.space.here(pinned)))));
}

/** For the GPU, where neighbouring lanes take neighbouring elements: one element of one row. */
function rowElements(draft: Draft, step: StepBuilder, x: Node, rank: number): Program {
  if (sizeOf(x.shape.slice(rank)) === 1) return wholeRows(draft, step, x, rank);
  const axes = iteratedAxes(x.shape);
  const groups = [axes.filter((axis) => axis < rank), axes.filter((axis) => axis >= rank)];
  return programOf([storable(draft.lowering(step, x.shape, groups).value(x))]);
}

/** `to` holds the destination of each part that is in use, by part number. */
export function emitMark(
  draft: Draft,
  node: NodeOf<'mark'>,
  to: readonly (View | undefined)[],
): void {
  const [mask] = node.inputs;
  const length = sizeOf(mask.shape);
  const step = draft.newStep();
  const source = programOf([alongMask(draft, step, mask, mask.shape.length).value(mask)]);
  const [bits, counts] = [32, COMPACTION_TILE].map((per, part) =>
    step.bindOutput(to[part] ?? freshView('int32', [ceilDiv(length, per)])),
  );
  const sweep = inRows(1, length, COMPACTION_TILE);
  draft.steps.push(step.finish('compact: mark', { kind: 'mark', source, bits, counts, ...sweep }));
}

const emitClear = (draft: Draft, to: View): void =>
  mapStep(draft, [{ node: constant(0, to.dtype, to.shape), to }], 'compact: clear').emit();

export function emitPack(draft: Draft, node: NodeOf<'pack'>, [to]: readonly View[]): void {
  const [x, bits, ends] = node.inputs;
  const rank = x.shape.length - (node.shape.length - 1);
  const step = draft.newStep();
  const algorithm = {
    kind: 'pack',
    source: (draft.target.side === 'gpu' ? rowElements : wholeRows)(draft, step, x, rank),
    row: sizeOf(node.shape.slice(1)),
    bits: step.bind(draft.slotOf(bits)),
    ends: step.bind(draft.slotOf(ends)),
    output: step.bindOutput(to),
    capacity: node.shape[0],
    ...inRows(1, sizeOf(x.shape.slice(0, rank)), draft.target.packChunk),
  } as const;
  draft.steps.push(step.finish('compact: pack', algorithm));
}

export function emitSelect(draft: Draft, node: NodeOf<'select'>, to: readonly View[]): void {
  const [x, mask] = node.inputs;
  const { capacity } = node;
  const [length, rank] = [sizeOf(mask.shape), mask.shape.length];
  const row = sizeOf(x.shape.slice(rank));
  const onCpu = draft.target.side === 'cpu';
  const output = to[0] ?? freshView(x.dtype, [capacity, row]);
  // The CPU's kernel pads only as far as the mask is long.
  if (onCpu && capacity > length) emitClear(draft, output);
  const step = draft.newStep();
  const lowering = alongMask(draft, step, mask, rank);
  const results = [lowering.value(mask)];
  // A value that can fault is computed only if its row is kept.
  const staged = !onCpu && row === 1 && !draft.region([x]).some(canFault);
  if (staged) results.push(storable(lowering.value(x)));
  const chunk = draft.target.packChunk;
  const algorithm = {
    kind: 'select',
    source: programOf(results),
    values: staged ? undefined : (onCpu ? wholeRows : rowElements)(draft, step, x, rank),
    row,
    output: step.bindOutput(output),
    count: to[1] && step.bindOutput(to[1]),
    workspace: step.bindWorkspace(lookBackWords(ceilDiv(Math.max(length, capacity), chunk), 1)),
    capacity,
    ...inRows(1, length, chunk),
  } as const;
  draft.steps.push(step.finish('compact', algorithm));
}
