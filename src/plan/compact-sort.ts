// Steps whose output positions depend on the data: compaction, histograms and radix sort.
import { constant } from '../expr/leaves.js';
import type { Node, NodeOf } from '../expr/node.js';
import { COMPACTION_TILE } from '../expr/ops/compaction.js';
import { monoid } from '../ir/monoid.js';
import type { Program } from '../ir/program.js';
import { scalarType, type Value } from '../ir/value.js';
import { ceilDiv, pick, range, sizeOf } from '../tensor/shape.js';
import { freshView, iteratedAxes, type Draft } from './draft.js';
import type { StepBuilder } from './step-builder.js';
import { storable, type View } from './lower.js';
import { mapStep, positionsAlong } from './map.js';
import type { Slot } from './plan.js';

const programOf = (results: Value[]): Program => ({ results, stores: [] });
const inRows = (outer: number, length: number, chunk: number) =>
  ({ layout: 'rows', outer, length, inner: 1, chunk }) as const;

const bindOutput = (step: StepBuilder, view: View): number => step.bind(view.source as Slot, true);
const bindInput = (draft: Draft, step: StepBuilder, node: Node): number =>
  step.bind(draft.views([node])[0].source as Slot);

/** In each emitter, `to` holds the destination of each part that is in use, by part number. */
export function emitMark(
  draft: Draft,
  node: NodeOf<'mark'>,
  to: readonly (View | undefined)[],
): void {
  const [mask] = node.inputs;
  const length = sizeOf(mask.shape);
  const step = draft.newStep();
  const source = programOf([
    draft.lowering(step, mask.shape, [[], iteratedAxes(mask.shape)]).value(mask),
  ]);
  const [bits, counts] = [32, COMPACTION_TILE].map((per, part) =>
    bindOutput(step, to[part] ?? freshView('int32', [ceilDiv(length, per)])),
  );
  const algorithm = {
    kind: 'mark',
    source,
    bits,
    counts,
    ...inRows(1, length, COMPACTION_TILE),
  } as const;
  draft.steps.push(step.finish('compact: mark', algorithm));
}

export function emitPack(draft: Draft, node: NodeOf<'pack'>, [to]: readonly View[]): void {
  if (node.zeroFill)
    mapStep(draft, [{ node: constant(0, to.dtype, to.shape), to }], 'compact: clear').emit();
  const [x, bits, ends] = node.inputs;
  const rank = x.shape.length - (node.shape.length - 1);
  const leading = iteratedAxes(x.shape.slice(0, rank));
  const step = draft.newStep();
  const lowering = draft.lowering(step, x.shape, [[], leading]);
  const row = positionsAlong(x.shape, range(x.shape.length).slice(rank));
  const algorithm = {
    kind: 'pack',
    source: programOf(
      row.map((pinned) => storable(lowering.value(x, lowering.space.here(pinned)))),
    ),
    bits: bindInput(draft, step, bits),
    ends: bindInput(draft, step, ends),
    output: bindOutput(step, to),
    capacity: node.shape[0],
    ...inRows(1, sizeOf(pick(x.shape, leading)), COMPACTION_TILE),
  } as const;
  draft.steps.push(step.finish('compact: pack', algorithm));
}

function rowValues(draft: Draft, step: StepBuilder, nodes: readonly Node[]): Program {
  const [{ shape }] = nodes;
  const lowering = draft.lowering(step, shape, [shape[0] > 1 ? [0] : [], [1]]);
  return programOf(nodes.map((node) => storable(lowering.value(node))));
}

export function emitTally(draft: Draft, node: NodeOf<'tally'>, [to]: readonly View[]): void {
  const [rows, length] = node.inputs[0].shape;
  const step = draft.newStep();
  const algorithm = {
    kind: 'tally',
    monoid: monoid(node.monoid, [scalarType(node.dtype)]),
    source: rowValues(draft, step, node.inputs),
    bins: node.shape[2],
    output: bindOutput(step, to),
    ...inRows(rows, length, node.chunk),
  } as const;
  draft.steps.push(step.finish('tally', algorithm, [node.monoid]));
}

export function emitDistribute(
  draft: Draft,
  node: NodeOf<'distribute'>,
  to: readonly View[],
): void {
  const [digit, offsets, ...payloads] = node.inputs;
  const step = draft.newStep();
  const algorithm = {
    kind: 'distribute',
    source: rowValues(draft, step, [digit, ...payloads.filter((_, part) => to[part])]),
    bins: node.bins,
    offsets: bindInput(draft, step, offsets),
    outputs: to.filter(Boolean).map((view) => bindOutput(step, view)),
    ...inRows(node.shape[0], node.shape[1], node.chunk),
  } as const;
  draft.steps.push(step.finish('sort: distribute', algorithm, [node.bins]));
}
