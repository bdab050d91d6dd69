// Whether a step may write a tensor that it also reads.
import type { Node } from '../expr/node.js';
import { input, scalarType } from '../ir/value.js';
import { mayOverlap } from '../tensor/layout.js';
import { sizeOf } from '../tensor/shape.js';
import type { Builder } from './builder.js';
import type { Draft, Write } from './draft.js';
import { stateByPart } from './folds.js';
import { loopAccesses } from './loops.js';
import type { Lowering, View } from './lower.js';
import { mapStep, writeAll } from './map.js';
import type { Slot } from './plan.js';
import type { Access } from './space.js';

export const overlap = (a: View, b: View): boolean =>
  a.source === b.source
    ? mayOverlap(a, b)
    : !!(a.source as Slot).overlaps?.includes(b.source as Slot);

export const sameView = (a: Node, b: View): boolean =>
  a.kind === 'input' &&
  a.source === b.source &&
  `${a.offset} ${a.strides} ${a.shape}` === `${b.offset} ${b.strides} ${b.shape}`;

/** Whether each element of `to` is read only in the loop iteration that writes it. */
function readsOnlyWhereItWrites(to: View, accesses: readonly Access[]): boolean {
  const name = ({ index }: Access): string => `${index.offset} ${index.strides}`;
  const written = new Set(accesses.filter(({ view }) => view === to).map(name));
  return accesses.every(
    (access) =>
      !access.view ||
      !overlap(access.view, to) ||
      (access.view.source === to.source && !access.index.dynamic && written.has(name(access))),
  );
}

/**
 * Whether a step has a write-after-read hazard: it could overwrite an element of `to` that it has
 * yet to read.
 */
export function hasHazard(
  draft: Draft,
  to: View,
  writes: readonly Write[],
  producer?: Node,
): boolean {
  const reads = (roots: readonly Node[]): boolean =>
    draft.views(draft.region(roots)).some((view) => overlap(view, to));
  if (!reads(writes.map(({ node }) => node))) return false;
  if (!producer) return !readsOnlyWhereItWrites(to, mapStep(draft, writes).accesses);
  if (producer.kind === 'loop' && !producer.loop.history)
    return !readsOnlyWhereItWrites(to, loopAccesses(draft, producer, writes));
  if (producer.kind !== 'scan' && reads(producer.inputs)) return true;
  const placeholders = (draft.siblings.get(producer) ?? [producer]).map((x) =>
    input(0, scalarType(x!.dtype)),
  );
  const use = (lowering: Lowering): void => {
    writeAll(lowering, writes);
    if (producer.kind === 'scan') producer.inputs.forEach((x) => lowering.value(x));
  };
  return !readsOnlyWhereItWrites(
    to,
    draft.probe(to.shape, use, stateByPart(draft, producer, placeholders)),
  );
}

/** Below this size, a second pass over a target costs less than one more dispatch. */
const LEAST_SPARED = 1024;

/**
 * Where a map reads only a little of its target out of place, such as one row and one column, those
 * are copied first. The target then needs no scratch.
 */
export function copySmallReads(builder: Builder, group: readonly Write[]): void {
  const { draft } = builder;
  const size = sizeOf(group[0].to.shape);
  if (size < LEAST_SPARED) return;
  const region = draft.region(group.map(({ node }) => node));
  const isHazard = (node: Node): boolean =>
    node.kind === 'input' &&
    !draft.stored.has(node) &&
    group.some(({ to }) => overlap(node, to) && !sameView(node, to));
  const reads = region.filter(isHazard);
  const bound = [...draft.views(region), ...group.map(({ to }) => to)].map(({ source }) => source);
  const hasRoom = draft.bindingsFor(bound) + reads.length <= draft.target.maxBuffers;
  if (hasRoom && reads.reduce((sum, { shape }) => sum + sizeOf(shape), 0) <= size / 4)
    for (const node of reads) builder.store(node);
}
