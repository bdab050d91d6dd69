// Steps that send each element to a place that the data decides: compaction, counting and sorting.
import { constant } from '../expr/leaves.js';
import type { Node, NodeOf } from '../expr/node.js';
import { COMPACTION_TILE } from '../expr/ops/compaction.js';
import { monoid } from '../ir/monoid.js';
import type { Program } from '../ir/program.js';
import { scalarType, type Value } from '../ir/value.js';
import { ceilDiv, pick, range, sizeOf } from '../tensor/shape.js';
import { freshView, movingAxes, type Draft } from './draft.js';
import type { KernelBuilder } from './kernel.js';
import { storable, type View } from './lower.js';
import { mapStep, positionsAlong } from './map.js';
import type { Slot } from './plan.js';

const giving = (results: Value[]): Program => ({ results, stores: [] });
const inRows = (outer: number, length: number, chunk: number) =>
  ({ layout: 'rows', outer, length, inner: 1, chunk }) as const;

const bindOutput = (kernel: KernelBuilder, view: View): number =>
  kernel.bind(view.source as Slot, true);
const bindInput = (draft: Draft, kernel: KernelBuilder, node: Node): number =>
  kernel.bind(draft.views([node])[0].source as Slot);

/** Each of the following takes, by part number, where the parts in use go. */
export function emitMark(
  draft: Draft,
  node: NodeOf<'mark'>,
  to: readonly (View | undefined)[],
): void {
  const [mask] = node.inputs;
  const length = sizeOf(mask.shape);
  const kernel = draft.kernel();
  const source = giving([
    draft.lowering(kernel, mask.shape, [[], movingAxes(mask.shape)]).value(mask),
  ]);
  const [bits, counts] = [32, COMPACTION_TILE].map((per, part) =>
    bindOutput(kernel, to[part] ?? freshView('int32', [ceilDiv(length, per)])),
  );
  const algorithm = {
    kind: 'mark',
    source,
    bits,
    counts,
    ...inRows(1, length, COMPACTION_TILE),
  } as const;
  draft.steps.push(kernel.finish('compact: mark', algorithm));
}

export function emitPack(draft: Draft, node: NodeOf<'pack'>, [to]: readonly View[]): void {
  if (node.zeroFill)
    mapStep(draft, [{ node: constant(0, to.dtype, to.shape), to }], 'compact: clear').emit();
  const [x, bits, ends] = node.inputs;
  const rank = x.shape.length - (node.shape.length - 1);
  const leading = movingAxes(x.shape.slice(0, rank));
  const kernel = draft.kernel();
  const lowering = draft.lowering(kernel, x.shape, [[], leading]);
  const row = positionsAlong(x.shape, range(x.shape.length).slice(rank));
  const algorithm = {
    kind: 'pack',
    source: giving(row.map((pinned) => storable(lowering.value(x, lowering.space.here(pinned))))),
    bits: bindInput(draft, kernel, bits),
    ends: bindInput(draft, kernel, ends),
    output: bindOutput(kernel, to),
    capacity: node.shape[0],
    ...inRows(1, sizeOf(pick(x.shape, leading)), COMPACTION_TILE),
  } as const;
  draft.steps.push(kernel.finish('compact: pack', algorithm));
}

function rowValues(draft: Draft, kernel: KernelBuilder, nodes: readonly Node[]): Program {
  const [{ shape }] = nodes;
  const lowering = draft.lowering(kernel, shape, [shape[0] > 1 ? [0] : [], [1]]);
  return giving(nodes.map((node) => storable(lowering.value(node))));
}

export function emitTally(draft: Draft, node: NodeOf<'tally'>, [to]: readonly View[]): void {
  const [rows, length] = node.inputs[0].shape;
  const kernel = draft.kernel();
  const algorithm = {
    kind: 'tally',
    monoid: monoid(node.monoid, [scalarType(node.dtype)]),
    source: rowValues(draft, kernel, node.inputs),
    bins: node.shape[2],
    output: bindOutput(kernel, to),
    ...inRows(rows, length, node.chunk),
  } as const;
  draft.steps.push(kernel.finish('tally', algorithm, [node.monoid]));
}

export function emitDistribute(
  draft: Draft,
  node: NodeOf<'distribute'>,
  to: readonly View[],
): void {
  const [digit, offsets, ...payloads] = node.inputs;
  const kernel = draft.kernel();
  const algorithm = {
    kind: 'distribute',
    source: rowValues(draft, kernel, [digit, ...payloads.filter((_, part) => to[part])]),
    bins: node.bins,
    offsets: bindInput(draft, kernel, offsets),
    outputs: to.filter(Boolean).map((view) => bindOutput(kernel, view)),
    ...inRows(node.shape[0], node.shape[1], node.chunk),
  } as const;
  draft.steps.push(kernel.finish('sort: distribute', algorithm, [node.bins]));
}
