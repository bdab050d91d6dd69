// Reductions and scans. A long run is cut into chunks whose totals are folded in turn, in an order
// that the shape alone fixes.
import type { Node, NodeOf } from '../expr/node.js';
import { keyed, monoid as monoidNamed, type Monoid } from '../ir/monoid.js';
import type { Program } from '../ir/program.js';
import { input, scalarType, type Value } from '../ir/value.js';
import type { DType } from '../tensor/dtype.js';
import { ceilDiv, pick, range, sizeOf, type Shape } from '../tensor/shape.js';
import { freshView, movingAxes, type Draft, type Write } from './draft.js';
import type { StepBuilder } from './step-builder.js';
import { monoidOf, type Lowering, type View } from './lower.js';
import { writeAll } from './map.js';
import type { Slot, Sweep } from './plan.js';
import { runsOf, type Access } from './space.js';

/** Which axes of `shape` are the sweep's three extents, and the state at each element. */
interface Walk {
  readonly shape: Shape;
  readonly outer: number[];
  readonly along: number[];
  readonly inner: number[];
  readonly state: (lowering: Lowering) => Value[];
}

type Sink = (step: StepBuilder, state: Value[]) => Program;

function sweepOf({ shape, outer, along, inner }: Walk): Sweep {
  const size = (axes: number[]): number => sizeOf(pick(shape, axes));
  const layout = inner.length > 0 ? 'columns' : 'rows';
  return { layout, outer: size(outer), length: size(along), inner: size(inner) };
}

const groupsOf = ({ outer, along, inner }: Walk): number[][] =>
  inner.length > 0 ? [[...outer, ...along], inner] : [outer, along];

/** Lays the lanes along whichever direction has more of its accesses in neighbouring memory. */
function chooseWalk(
  draft: Draft,
  shape: Shape,
  axes: readonly number[],
  state: Walk['state'],
  anyOrder: boolean,
): Walk {
  const indices = draft.probe(shape, state).map(({ index }: Access) => index);
  const reach = (axis: number): number =>
    indices.reduce((sum, { strides }) => sum + Math.abs(strides[axis]), 0);
  const kept = movingAxes(shape).filter((axis) => !axes.includes(axis));
  const along = movingAxes(shape).filter((axis) => axes.includes(axis));
  if (anyOrder) along.sort((a, b) => reach(b) - reach(a));
  const rows = { shape, outer: kept, along, inner: [], state };
  if (kept.length === 0) return rows;

  const leaps = (group: number[]): number =>
    indices.filter(({ strides }) => Math.abs(strides[group.at(-1)!]) > 1).length;
  const inner = runsOf(shape, kept, indices).reduce((best, run) =>
    leaps(run) <= leaps(best) ? run : best,
  );
  const [width, length] = [inner, along].map((group) => sizeOf(pick(shape, group)));
  const across = length < 16 ? width > length : width >= 4 && leaps(inner) < leaps(along);
  return across ? { ...rows, inner, outer: kept.filter((axis) => !inner.includes(axis)) } : rows;
}

const stateDTypes: Record<string, DType> = {
  f32: 'float32',
  f64: 'float64',
  i32: 'int32',
  u32: 'uint32',
};

/** Memory for the state of each chunk, as [outer, chunks, inner]. */
class Partials {
  private readonly views: View[];
  readonly walk: Walk;

  constructor(
    private readonly draft: Draft,
    { types }: Monoid,
    sweep: Sweep,
    chunk: number,
  ) {
    const shape = [sweep.outer, ceilDiv(sweep.length, chunk), sweep.inner];
    this.views = types.map((type) => freshView(stateDTypes[type], shape));
    const inner = sweep.layout === 'rows' ? [] : [2];
    const state = (lowering: Lowering): Value[] => this.views.map((view) => lowering.value(view));
    this.walk = { shape, outer: sweep.outer > 1 ? [0] : [], along: [1], inner, state };
  }

  private perChunk(step: StepBuilder): Lowering {
    return this.draft.lowering(step, this.walk.shape, [[0, 1], this.walk.inner]);
  }

  private write(lowering: Lowering, state: Value[]): Program {
    return { results: [], stores: this.views.map((view, i) => lowering.store(view, state[i])) };
  }

  readonly chunkSink: Sink = (step, state) => this.write(this.perChunk(step), state);

  readonly elementSink: Sink = (step, state) =>
    this.write(this.draft.lowering(step, this.walk.shape, groupsOf(this.walk)), state);

  carry(step: StepBuilder): Value[] {
    return this.walk.state(this.perChunk(step));
  }
}

/** The fields that every fold's step has. */
function foldOf(draft: Draft, walk: Walk, monoid: Monoid, chunk: number, sink: Sink) {
  const step = draft.newStep();
  const results = walk.state(draft.lowering(step, walk.shape, groupsOf(walk)));
  const state = monoid.types.map((type, i) => input(i, type));
  const sweep = sweepOf(walk);
  const fold = {
    ...sweep,
    chunk,
    monoid,
    source: { results, stores: [] },
    sink: sink(step, state),
  };
  return { step, fold, variant: [sweep.layout, monoid.name, monoid.types] };
}

function chunkFor(draft: Draft, kind: 'reduce' | 'scan', { layout }: Sweep): number {
  return draft.target.chunk[layout === 'rows' ? kind : 'columns'];
}

/** A lone run always takes the long way, so that a new length compiles nothing. */
const needsPartials = (sweep: Sweep, chunk: number, first: boolean): boolean =>
  sweep.length > chunk || (first && sweep.outer * sweep.inner === 1);

function reducePass(
  draft: Draft,
  walk: Walk,
  monoid: Monoid,
  chunk: number,
  sink: Sink,
  search = false,
): void {
  const { step, fold, variant } = foldOf(draft, walk, monoid, chunk, sink);
  const name = `reduce ${fold.layout}`;
  draft.steps.push(step.finish(name, { kind: 'reduce', search, ...fold }, [variant, search]));
}

function reduceAll(draft: Draft, walk: Walk, monoid: Monoid, sink: Sink, first: boolean): void {
  const sweep = sweepOf(walk);
  const chunk = chunkFor(draft, 'reduce', sweep);
  const search =
    first && sweep.layout === 'rows' && (monoid.name === 'min' || monoid.name === 'max');
  if (!needsPartials(sweep, chunk, first))
    return reducePass(draft, walk, monoid, chunk, sink, search);

  if (search && monoid.types.length > 1 && draft.target.atomicMinIndex) {
    const { step, fold, variant } = foldOf(draft, walk, monoid, chunk, sink);
    const words = sweep.outer * (2 + 3 * ceilDiv(sweep.length, chunk));
    const workspace = step.bind(freshView('uint32', [words]).source as Slot, true);
    draft.steps.push(step.finish('min-index', { kind: 'min-index', workspace, ...fold }, variant));
    return;
  }
  const partials = new Partials(draft, monoid, sweep, chunk);
  reducePass(draft, walk, monoid, chunk, partials.chunkSink, search);
  reduceAll(draft, partials.walk, monoid, sink, false);
}

/** The parts of `node`'s computation that are in use, each with its field of the state. */
export function partsGiven(draft: Draft, node: Node, state: readonly Value[]): Map<Node, Value> {
  const parts = draft.families.get(node) ?? [node];
  return new Map(parts.flatMap((part, i) => [[part!, state[i]] as const]));
}

export function emitReduce(draft: Draft, node: NodeOf<'reduce'>, writes: readonly Write[]): void {
  const { shape } = node.inputs[0];
  const monoid = monoidOf(node, draft.families);
  const state = (lowering: Lowering): Value[] => lowering.state(node, lowering.space.here());
  const walk = chooseWalk(
    draft,
    shape,
    node.axes,
    state,
    monoid.types.length === node.inputs.length,
  );
  const kept = range(shape.length).filter((axis) => !node.axes.includes(axis));
  const inResult = (axis: number): number =>
    node.shape.length === shape.length ? axis : kept.indexOf(axis);
  const groups = [walk.outer.map(inResult), walk.inner.map(inResult)];
  const sink: Sink = (step, totals) =>
    writeAll(draft.lowering(step, node.shape, groups, partsGiven(draft, node, totals)), writes);
  reduceAll(draft, walk, monoid, sink, true);
}

/** Reduce, scan the totals, scan down. No chunk ever waits for another. */
function scanAll(
  draft: Draft,
  walk: Walk,
  monoid: Monoid,
  exclusive: boolean,
  sink: Sink,
  first: boolean,
): void {
  const sweep = sweepOf(walk);
  const chunk = chunkFor(draft, 'scan', sweep);
  let before: Partials | undefined;
  if (needsPartials(sweep, chunk, first)) {
    const totals = new Partials(draft, monoid, sweep, chunk);
    before = new Partials(draft, monoid, sweep, chunk);
    reducePass(draft, walk, monoid, chunk, totals.chunkSink);
    scanAll(draft, totals.walk, monoid, true, before.elementSink, false);
  }
  const { step, fold, variant } = foldOf(draft, walk, monoid, chunk, sink);
  const carry = { results: before?.carry(step) ?? monoid.identity, stores: [] };
  const algorithm = { kind: 'scan', exclusive, carry, ...fold } as const;
  draft.steps.push(step.finish(`scan ${fold.layout}`, algorithm, [variant, exclusive]));
}

export function emitScan(draft: Draft, node: NodeOf<'scan'>, writes: readonly Write[]): void {
  const plain = monoidNamed(node.monoid, [scalarType(node.dtype)]);
  const state = (lowering: Lowering): Value[] => node.inputs.map((x) => lowering.value(x));
  const walk = chooseWalk(draft, node.shape, [node.axis], state, false);
  const sink: Sink = (step, running) =>
    writeAll(
      draft.lowering(step, node.shape, groupsOf(walk), partsGiven(draft, node, running)),
      writes,
    );
  scanAll(draft, walk, node.inputs.length > 1 ? keyed(plain) : plain, node.exclusive, sink, true);
}
