// Graph in, steps out. Intermediate values come first and the tensors being assigned last, in an
// order that lets every right side see the old values.
import { inputOf } from '../expr/leaves.js';
import { canFault, type Node, type NodeOf, type Source } from '../expr/node.js';
import { isContiguous, isWhole, rowMajor } from '../tensor/layout.js';
import { sameShape, sizeOf } from '../tensor/shape.js';
import { Builder } from './builder.js';
import { expand } from './distinct.js';
import { Draft, freshView, type Write } from './draft.js';
import { fuse, isFusable, takesEpilogue } from './fusion.js';
import type { Fit, Graph } from './graph.js';
import { copySmallReads, hasHazard, overlap, sameView } from './hazards.js';
import type { View } from './lower.js';
import { emitChecks, mapStep, putStep } from './map.js';
import { wholeOf, type Plan, type Slot, type Swap } from './plan.js';
import type { Target } from './target.js';
import { allocateScratch } from './scratch.js';

/** Earlier groups take no more outputs, or grouping thousands would take quadratic time. */
const OPEN_GROUPS = 16;

/** Outputs of one shape share a step, as far as it has room. */
function groupWrites(builder: Builder, writes: readonly Write[]): Write[][] {
  const groups: Write[][] = [];
  const fit = (group: Write[]): boolean =>
    builder.fits(
      group.map(({ node }) => node),
      group.map(({ to }) => to.source),
    );
  for (const write of writes) {
    if (!fit([write])) builder.store(write.node);
    const group = groups
      .slice(-OPEN_GROUPS)
      .find((g) => sameShape(g[0].to.shape, write.to.shape) && fit([...g, write]));
    if (group) group.push(write);
    else groups.push([write]);
  }
  return groups;
}

/**
 * `guarded`: the graph can raise a fault, and must then leave its targets as they were. So all
 * checks run first, and the writes are maps that do nothing after a fault.
 */
function emitWrites(builder: Builder, writes: readonly Write[], guarded: boolean): Write[] {
  const { draft } = builder;
  const groups = groupWrites(builder, writes);
  for (const group of guarded ? groups : []) {
    builder.producerFor(group, false);
    emitChecks(draft, group);
  }
  const copies: Write[] = [];
  const emit = (group: Write[], producer?: Node): void =>
    guarded ? mapStep(draft, group).emit(true) : builder.emit(group, producer);
  groups.forEach((group, i) => {
    const later = groups.slice(i + 1).flatMap((others) => others.map(({ node }) => node));
    // A loop runs once, however many steps its readers take.
    const sharesLoop = draft.region(later).some((x) => x.kind === 'loop' && !draft.stored.has(x));
    const producer = builder.producerFor(group, !sharesLoop);
    // Later groups were fitted without the copies' bindings.
    if (!producer && later.length === 0) copySmallReads(builder, group);
    const stillRead = draft.views(draft.region(later));
    const isUnsafe = (write: Write, current: Write[]): boolean =>
      [...stillRead, ...writes.filter((w) => w !== write).map((w) => w.to)].some((view) =>
        overlap(view, write.to),
      ) || hasHazard(draft, write.to, current, producer);
    // Sending one write to scratch can change the step's layout, so the others are checked again.
    let safe = group;
    for (let at; (at = group.findIndex((w, i) => safe[i] === w && isUnsafe(w, safe))) >= 0;) {
      const { node, to } = group[at];
      const scratch = freshView(to.dtype, to.shape);
      copies[writes.indexOf(group[at])] = { node: scratch, to };
      safe = safe.with(at, { node, to: scratch });
    }
    emit(safe, producer);
  });
  return copies.filter(Boolean);
}

/**
 * Reshapes the destination and not the value, so that the step which makes the value can write it
 * there. Unless it is `alone`, a fusable value keeps its shape, which other outputs may share.
 */
function withoutReshape<T extends Write>(write: T, alone: boolean): T {
  const { node, to } = write;
  const [inner] = node.inputs;
  if (node.kind !== 'reshape' || !isContiguous(to) || (isFusable(inner) && !alone)) return write;
  const layout = { ...rowMajor(inner.shape), offset: to.offset };
  return withoutReshape({ ...write, node: inner, to: inputOf(to.source, layout) }, alone);
}

export function plan(graph: Graph, target: Target, fit: Fit): Plan {
  let buffers = graph.sources.length;
  const requested = graph.abstract(fit).map(({ node, target: to }) => ({
    node,
    // A copy of the view, so that a write through it is distinct from a read of the same elements.
    to: to ? { ...to } : freshView(node.dtype, node.shape, buffers++),
    fresh: !to,
  }));
  const wanted = requested.filter(({ node }) => sizeOf(node.shape) > 0);
  const { roots: expanded, siblings } = expand(
    wanted.map(({ node }) => node),
    target,
  );
  const outputs = wanted
    .map((output, i) => ({ ...output, node: expanded[i] }))
    .map((output) => withoutReshape(output, wanted.length === 1));
  const roots = outputs.map(({ node }) => node);
  const { order, stored, deferred } = fuse(roots, siblings);
  const draft = new Draft(target, siblings, fit.lengths);
  const builder = new Builder(draft);

  const guarded = outputs.some(({ fresh }) => !fresh) && order.some(canFault);
  const readers = (node: Node): number =>
    order.filter(({ inputs }) => inputs.includes(node)).length +
    roots.filter((root) => root === node).length;
  const writesTo = (source: Source): number =>
    outputs.filter(({ to }) => wholeOf(to.source) === wholeOf(source)).length;
  const isRead = (source: Source): boolean =>
    order.some((x) => x.kind === 'input' && wholeOf(x.source) === source);
  /** Whether a write replaces all of a tensor, whatever happens. */
  const ownsAll = (to: View): boolean =>
    !guarded &&
    !(to.source as Slot).moves &&
    writesTo(to.source) === 1 &&
    isWhole(to, to.source.length);
  const inPlace = outputs.filter(
    ({ node, to }) =>
      node.kind === 'put' &&
      sameView(node.inputs[0], to) &&
      readers(node) === 1 &&
      writesTo(to.source) === 1,
  );
  for (const { node, to, fresh } of outputs) {
    if (fresh || (ownsAll(to) && !isRead(to.source))) builder.destinations.set(node, to);
  }

  for (const node of order) {
    if (draft.stored.has(node)) continue;
    builder.limitDepth(node);
    builder.splitToFit(node);
    const isDeferred =
      (takesEpilogue(node) && deferred.has(node)) || inPlace.some((w) => w.node === node);
    if (stored.has(node) || (!isFusable(node) && !isDeferred)) builder.store(node);
  }

  const rest = outputs.filter((w) => !inPlace.includes(w) && draft.stored.get(w.node) !== w.to);
  const copies = emitWrites(builder, rest, guarded);
  for (const { node, to } of inPlace) putStep(draft, node as NodeOf<'put'>, to).emit(guarded);
  const swaps: Swap[] = [];
  const kept: Slot[] = [];
  for (const { node, to } of copies) {
    mapStep(draft, [{ node, to }], 'copy').emit(guarded);
    if (!ownsAll(to)) continue;
    swaps.push({ tensor: to.source as Slot, copy: draft.steps.pop()! });
    kept.push(draft.slotOf(node));
  }
  const results = requested
    .filter(({ fresh, to }) => fresh && fit.lengths.includes(to.shape[0]))
    .map(({ to }) => [to.source as Slot, to.shape[0]] as const);
  return {
    steps: draft.steps,
    swaps,
    scratchBytes: allocateScratch(draft.steps, buffers, kept),
    results: draft.canBeCut ? new Map(results) : undefined,
  };
}
