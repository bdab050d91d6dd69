// Steps that put elements in bins: histograms, and the passes of a radix sort.
import type { Node, NodeOf } from '../expr/node.js';
import { wordsPerBin } from '../expr/ops/tally.js';
import { monoid } from '../ir/monoid.js';
import { programOf, type Program } from '../ir/program.js';
import { scalarType } from '../ir/value.js';
import type { Draft } from './draft.js';
import { storable, type View } from './lower.js';
import { inRows } from './plan.js';
import type { StepBuilder } from './step-builder.js';

function rowValues(draft: Draft, step: StepBuilder, nodes: readonly Node[]): Program {
  const [{ shape }] = nodes;
  const lowering = draft.lowering(step, shape, [shape[0] > 1 ? [0] : [], [1]]);
  return programOf(nodes.map((node) => storable(lowering.value(node))));
}

export function emitTally(draft: Draft, node: NodeOf<'tally'>, [to]: readonly View[]): void {
  const [rows, length] = node.inputs[0].shape;
  const bins = node.shape[2];
  const words = bins * wordsPerBin(node.monoid, node.dtype, draft.target);
  const shared = words > draft.target.privateWords;
  const step = draft.newStep();
  const algorithm = {
    kind: 'tally',
    monoid: monoid(node.monoid, [scalarType(node.dtype)]),
    source: rowValues(draft, step, node.inputs),
    bins,
    shared,
    output: step.bindOutput(to),
    limbs: shared && words > bins ? step.bindWorkspace(words - bins) : undefined,
    ...inRows(rows, length, node.chunk),
  } as const;
  draft.steps.push(step.finish('tally', algorithm, [node.monoid, shared]));
}

/** `to` holds the destination of each payload that is in use, by part number. */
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
    offsets: step.bind(draft.slotOf(offsets)),
    outputs: to.filter(Boolean).map((view) => step.bindOutput(view)),
    ...inRows(node.shape[0], node.shape[1], node.chunk),
  } as const;
  draft.steps.push(step.finish('sort: distribute', algorithm, [node.bins]));
}
