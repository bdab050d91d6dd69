// A reduction's steps, with its reader as their epilogue.
import type { NodeOf } from '../expr/node.js';
import { monoid as monoidNamed } from '../ir/monoid.js';
import { programOf } from '../ir/program.js';
import type { Value } from '../ir/value.js';
import { positionsAlong } from '../tensor/layout.js';
import { range, sizeOf } from '../tensor/shape.js';
import type { Draft, Write } from './draft.js';
import { chooseTraversal, reduceAll, stateByPart, type Sink } from './folds.js';
import { monoidOf, type Lowering } from './lower.js';
import { writeAll } from './map.js';
import { costOf } from './step-builder.js';

/** When the components of a vector are summed side by side. Costs are in additions. */
const TOGETHER = { mostComponents: 4, leastElements: 2 ** 16, leastShared: 16, mostCost: 1000 };

/** The state of each position along the `unrolled` axes, end to end. */
const statesAt =
  (node: NodeOf<'reduce'>, unrolled: readonly number[]) =>
  (lowering: Lowering): Value[] =>
    positionsAlong(node.inputs[0].shape, unrolled).flatMap((pinned) =>
      lowering.state(node, lowering.space.here(pinned)),
    );

/**
 * A short axis of a sum whose positions share costly work, as the components of a force share a
 * distance. Summed as the fields of one state, they do that work once.
 */
function sharingAxis(draft: Draft, node: NodeOf<'reduce'>, writes: readonly Write[]): number[] {
  const [{ shape }] = node.inputs;
  const axis = shape.findLastIndex(
    (n, i) => n > 1 && n <= TOGETHER.mostComponents && !node.axes.includes(i),
  );
  const isOneSum = node.monoid === 'sum' && node.inputs.length === 1;
  if (axis < 0 || !isOneSum || sizeOf(shape) < TOGETHER.leastElements) return [];
  // Each field of the partial results is a buffer.
  const views = [
    ...draft.views(draft.region([node, ...writes.map((w) => w.node)])),
    ...writes.map((w) => w.to),
  ];
  if (draft.bindingsFor(views.map(({ source }) => source)) + shape[axis] > draft.target.maxBuffers)
    return [];

  const [alone, together] = [[], [axis]].map((unrolled) => {
    let cost = 0;
    draft.probe(
      shape.with(axis, 1),
      (lowering) => (cost = costOf(programOf(statesAt(node, unrolled)(lowering)))),
    );
    return cost;
  });
  const shared = (shape[axis] * alone - together) / (shape[axis] - 1);
  return shared >= TOGETHER.leastShared && together <= TOGETHER.mostCost ? [axis] : [];
}

export function emitReduce(draft: Draft, node: NodeOf<'reduce'>, writes: readonly Write[]): void {
  const unrolled = sharingAxis(draft, node, writes);
  const shape = node.inputs[0].shape.map((n, axis) => (unrolled.includes(axis) ? 1 : n));
  const kept = range(shape.length).filter((axis) => !node.axes.includes(axis));
  const inResult = (axis: number): number =>
    node.shape.length === shape.length ? axis : kept.indexOf(axis);
  const pins = positionsAlong(node.shape, unrolled.map(inResult));

  const own = monoidOf(node, draft.siblings);
  const monoid =
    pins.length > 1
      ? monoidNamed(
          'sum',
          pins.map(() => own.types[0]),
        )
      : own;
  const anyOrder = own.types.length === node.inputs.length;
  const traversal = chooseTraversal(draft, shape, node.axes, statesAt(node, unrolled), anyOrder);
  const groups = [traversal.outer.map(inResult), traversal.inner.map(inResult)];
  const sink: Sink = (step, totals) => {
    const lowering = draft.lowering(step, node.shape, groups);
    const stores = pins.flatMap((pinned, i) => {
      const given = stateByPart(draft, node, totals.slice(i));
      return writeAll(lowering.giving(given), writes, [pinned]).stores;
    });
    return { results: [], stores };
  };
  reduceAll(draft, traversal, monoid, sink, true);
}
