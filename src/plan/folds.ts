// What reductions and scans share. A long segment is split into chunks whose partial
// results are then combined, in an order that depends only on the shape.
import { inputOf } from '../expr/leaves.js';
import type { Node } from '../expr/node.js';
import type { Monoid } from '../ir/monoid.js';
import type { Program } from '../ir/program.js';
import { input, select, type ScalarType, type Value } from '../ir/value.js';
import type { DType } from '../tensor/dtype.js';
import { rowMajor } from '../tensor/layout.js';
import { ceilDiv, isUnstorable, pick, sizeOf, type Shape } from '../tensor/shape.js';
import { iteratedAxes, type Draft } from './draft.js';
import type { StepBuilder } from './step-builder.js';
import type { Lowering, View } from './lower.js';
import { chunksOf, UNALLOCATED, type Fold, type Slot, type Sweep } from './plan.js';
import { runsOf, type Access } from './space.js';

/** Which axes of `shape` are the sweep's three extents, and the state at each element. */
export interface Traversal {
  readonly shape: Shape;
  readonly outer: number[];
  readonly along: number[];
  readonly inner: number[];
  readonly state: (lowering: Lowering) => Value[];
}

export type Sink = (step: StepBuilder, state: Value[]) => Program;

export function sweepOf({ shape, outer, along, inner }: Traversal): Sweep {
  const size = (axes: number[]): number => sizeOf(pick(shape, axes));
  const layout = inner.length > 0 ? 'columns' : 'rows';
  return { layout, outer: size(outer), length: size(along), inner: size(inner) };
}

export const groupsOf = ({ outer, along, inner }: Traversal): number[][] =>
  inner.length > 0 ? [[...outer, ...along], inner] : [outer, along];

/** Vectorises along whichever direction has more contiguous accesses. */
export function chooseTraversal(
  draft: Draft,
  shape: Shape,
  axes: readonly number[],
  state: Traversal['state'],
  anyOrder: boolean,
): Traversal {
  const indices = draft.probe(shape, state).map(({ index }: Access) => index);
  const totalStride = (axis: number): number =>
    indices.reduce((sum, { strides }) => sum + Math.abs(strides[axis]), 0);
  const kept = iteratedAxes(shape).filter((axis) => !axes.includes(axis));
  const along = iteratedAxes(shape).filter((axis) => axes.includes(axis));
  if (anyOrder) along.sort((a, b) => totalStride(b) - totalStride(a));
  const rows = { shape, outer: kept, along, inner: [], state };
  // In columns, one int32 would have to count the segments and the positions together.
  if (kept.length === 0 || isUnstorable(shape)) return rows;

  const stridedCount = (group: number[]): number =>
    indices.filter(({ strides }) => Math.abs(strides[group.at(-1)!]) > 1).length;
  const inner = runsOf(shape, kept, indices).reduce((best, run) =>
    stridedCount(run) <= stridedCount(best) ? run : best,
  );
  const [width, length] = [inner, along].map((group) => sizeOf(pick(shape, group)));
  const fewerStrided = stridedCount(along) - stridedCount(inner);
  const fillsLanes = length < 16 ? width > length : width >= 4 && fewerStrided > 0;
  // A warp spans several rows, so to coalesce it follows the strides however short the rows are.
  const followsStrides = draft.target.coalesces && along.length > 0 && fewerStrided !== 0;
  const useColumns = followsStrides ? fewerStrided > 0 : fillsLanes;
  return useColumns
    ? { ...rows, inner, outer: kept.filter((axis) => !inner.includes(axis)) }
    : rows;
}

const stateDTypes: Record<string, DType> = {
  f32: 'float32',
  f64: 'float64',
  i32: 'int32',
  u32: 'uint32',
};

/** Memory for the state of each chunk, as [outer, chunks, inner]. */
export class Partials {
  private readonly views: View[];
  readonly traversal: Traversal;

  constructor(
    private readonly draft: Draft,
    readonly types: readonly ScalarType[],
    sweep: Sweep,
    chunk: number,
  ) {
    const shape = [sweep.outer, ceilDiv(sweep.length, chunk), sweep.inner];
    if (draft.moving.some((moving) => shape.some((n) => n % moving === 0))) draft.canBeCut = false;
    // One chunk to spare, which `next` loads and discards.
    const length = sizeOf(shape) + sweep.inner;
    this.views = types.map((type) =>
      inputOf({ dtype: stateDTypes[type], length, buffer: UNALLOCATED } as Slot, rowMajor(shape)),
    );
    const inner = sweep.layout === 'rows' ? [] : [2];
    const state = (lowering: Lowering): Value[] => this.views.map((view) => lowering.value(view));
    this.traversal = { shape, outer: sweep.outer > 1 ? [0] : [], along: [1], inner, state };
  }

  private perChunk(step: StepBuilder): Lowering {
    return this.draft.lowering(step, this.traversal.shape, [[0, 1], this.traversal.inner]);
  }

  private write(lowering: Lowering, state: Value[]): Program {
    return { results: [], stores: this.views.map((view, i) => lowering.store(view, state[i])) };
  }

  readonly chunkSink: Sink = (step, state) => this.write(this.perChunk(step), state);

  readonly elementSink: Sink = (step, state) =>
    this.write(this.draft.lowering(step, this.traversal.shape, groupsOf(this.traversal)), state);

  readonly carry = (step: StepBuilder): Value[] => this.traversal.state(this.perChunk(step));

  /** The first field of the next chunk, or NaN after the last. */
  next(step: StepBuilder): Value {
    const lowering = this.perChunk(step);
    const { space } = lowering;
    const at = space.here();
    const next = space.combine([at[1]], [1], 1);
    const exists = space.value(next).lt(step.word(space.shape[1]));
    return select(exists, lowering.value(this.views[0], at.with(1, next)), NaN);
  }
}

/** The fields that every fold's step has. */
export function foldOf(
  draft: Draft,
  traversal: Traversal,
  monoid: Monoid,
  chunk: number,
  sink: Sink,
): { step: StepBuilder; fold: Fold; variant: unknown[] } {
  const step = draft.newStep();
  const results = traversal.state(draft.lowering(step, traversal.shape, groupsOf(traversal)));
  const state = monoid.types.map((type, i) => input(i, type));
  const sweep = sweepOf(traversal);
  const { shape, outer, along, inner } = traversal;
  // In the columns layout a row's number counts both the segments and the positions.
  draft.leading(shape, { rows: groupsOf(traversal)[0] });
  step.leading = draft.leading(shape, { outer, length: along, inner });
  const fold = {
    ...sweep,
    chunk,
    monoid,
    source: { results, stores: [] },
    sink: sink(step, state),
  };
  return { step, fold, variant: [sweep.layout, monoid.name, monoid.types] };
}

/** A single segment always uses partials, even if short, so that a new length needs no new kernel. */
export const needsPartials = (sweep: Sweep, chunk: number, first: boolean): boolean =>
  sweep.length > chunk || (first && sweep.outer * sweep.inner === 1);

export function reducePass(
  draft: Draft,
  traversal: Traversal,
  monoid: Monoid,
  chunk: number,
  sink: Sink,
  search = false,
): void {
  const { step, fold, variant } = foldOf(draft, traversal, monoid, chunk, sink);
  const name = `reduce ${fold.layout}`;
  draft.steps.push(step.finish(name, { kind: 'reduce', search, ...fold }, [variant, search]));
}

/** For a table of all pairs, whose partial results would otherwise be a large array themselves. */
const LONG_CHUNK = 2 ** 17;

export function reduceAll(
  draft: Draft,
  traversal: Traversal,
  monoid: Monoid,
  sink: Sink,
  first: boolean,
): void {
  const sweep = sweepOf(traversal);
  const chunk = isUnstorable(traversal.shape)
    ? LONG_CHUNK
    : draft.target.chunk({ kind: 'reduce', sweep, fields: monoid.types.length, first });
  const search =
    first && sweep.layout === 'rows' && (monoid.name === 'min' || monoid.name === 'max');
  if (!needsPartials(sweep, chunk, first))
    return reducePass(draft, traversal, monoid, chunk, sink, search);

  if (search && monoid.types.length > 1 && draft.target.side === 'gpu') {
    const { step, fold, variant } = foldOf(draft, traversal, monoid, chunk, sink);
    const workspace = step.bindWorkspace(2 * sweep.outer * chunksOf(fold));
    draft.steps.push(step.finish('min-index', { kind: 'min-index', workspace, ...fold }, variant));
    return;
  }
  const partials = new Partials(draft, monoid.types, sweep, chunk);
  reducePass(draft, traversal, monoid, chunk, partials.chunkSink, search);
  reduceAll(draft, partials.traversal, monoid, sink, false);
}

/** The parts of `node`'s computation that are in use, each with its field of the state. */
export function stateByPart(draft: Draft, node: Node, state: readonly Value[]): Map<Node, Value> {
  const parts = draft.siblings.get(node) ?? [node];
  return new Map(parts.flatMap((part, i) => [[part!, state[i]] as const]));
}
