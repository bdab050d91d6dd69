// Elementwise steps, and the choice of which axis the lanes run along.
import type { NodeOf } from '../expr/node.js';
import { castValue } from '../expr/promotion.js';
import { monoid } from '../ir/monoid.js';
import { reachable, type Program } from '../ir/program.js';
import { positionsAlong, type Layout } from '../tensor/layout.js';
import { pick, sizeOf, type Shape } from '../tensor/shape.js';
import { iteratedAxes, type Draft, type Write } from './draft.js';
import { codeSize } from './fusion.js';
import type { Lowering, View } from './lower.js';
import { wholeOf } from './plan.js';
import type { Target } from './target.js';
import { runsOf, type Access } from './space.js';

/** In shorter rows, the loop's setup and tail cost more than its body. */
const MIN_ROW_LENGTH = 16;
/** The most code, in additions, that unrolling may make. */
const MAX_UNROLLED_CODE = 2000;

export interface MapLayout {
  readonly groups: [rows: number[], cols: number[]];
  /** Axes whose every position is unrolled in the step's body. */
  readonly unrolled: number[];
  /** Some access crosses cache lines from lane to lane, so tasks should be tiles. */
  readonly tiled: boolean;
}

export function chooseLayout(
  to: Omit<Layout, 'offset'>,
  accesses: readonly Access[],
  widest: number,
  { coalesces }: Target,
): MapLayout {
  const { shape, strides } = to;
  const indices = accesses.map(({ index }) => index);
  const axes = iteratedAxes(shape).sort((a, b) => Math.abs(strides[b]) - Math.abs(strides[a]));
  const size = (some: number[]): number => sizeOf(pick(shape, some));
  const layout = (cols: number[], unrolled: number[] = []): MapLayout => {
    const rows = axes.filter((axis) => !cols.includes(axis) && !unrolled.includes(axis));
    const far = coalesces ? 2 : 16;
    const strided = indices.find((index) => Math.abs(index.strides[cols.at(-1)!]) >= far);
    // The rows of a tile then go along the axis in which that access has the smallest stride.
    const strideAlong = (axis: number): number =>
      Math.abs(strided?.strides[axis] ?? 0) || (coalesces ? 2 ** 32 : 0);
    rows.sort((a, b) => strideAlong(b) - strideAlong(a));
    return { groups: [rows, cols], unrolled, tiled: rows.length > 0 && !!strided };
  };

  const lastRun = (end: number): number[] =>
    runsOf(shape, axes.slice(0, end), indices).at(-1) ?? [];
  for (let end = axes.length; end > 0 && size(axes.slice(end)) <= widest; end--) {
    if (size(lastRun(end)) >= MIN_ROW_LENGTH) return layout(lastRun(end), axes.slice(end));
  }
  const longest = axes.find((axis) => shape[axis] >= 64);
  const last = lastRun(axes.length);
  // A warp spans several rows, so it coalesces however short they are.
  return layout(!coalesces && size(last) < 8 && longest !== undefined ? [longest] : last);
}

export function writeAll(
  lowering: Lowering,
  writes: readonly Write[],
  pins: number[][] = [[]],
): Program {
  const stores = pins.flatMap((pinned) => {
    const at = lowering.space.here(pinned);
    return writes.map(({ node, to }) => lowering.store(to, lowering.value(node, at), at));
  });
  return { results: [], stores };
}

export interface MapStep {
  /** For each of the writes, where the step reads and writes in one iteration of its loop. */
  readonly accesses: readonly Access[];
  readonly body: Program;
  /** Appends the step. A guarded one does nothing once the run has raised a fault. */
  emit(guarded?: boolean): void;
}

function build(
  draft: Draft,
  name: string,
  shape: Shape,
  { groups, tiled }: Omit<MapLayout, 'unrolled'>,
  program: (lowering: Lowering) => Program,
  /** Those that may be staged. */
  reads: readonly Access[] = [],
): MapStep {
  const step = draft.newStep();
  const lowering = draft.lowering(step, shape, groups);
  const staging = draft.target.stageReads?.(lowering.space, reads);
  const body = program(lowering);
  const { rows, cols, accesses } = lowering.space;
  const emit = (guarded = false): void => {
    const algorithm = { kind: 'map', rows, cols, body, tiled, guarded, ...staging } as const;
    step.leading = draft.leading(shape, { rows: groups[0], cols: groups[1] });
    if (staging?.tiling && step.leading.length > 0) draft.canBeCut = false;
    draft.steps.push(
      step.finish(name, algorithm, [guarded, groups[0].length > 0, staging?.transposed]),
    );
  };
  return { accesses, body, emit };
}

export function mapStep(draft: Draft, writes: readonly Write[], name = 'map'): MapStep {
  const [{ to }] = writes;
  const region = draft.region(writes.map(({ node }) => node));
  const cost = region.reduce((sum, node) => sum + codeSize(node), 1);
  const accesses = draft.probe(to.shape, (lowering) => writeAll(lowering, writes));
  const { target } = draft;
  // Unrolling makes every access strided, so on hardware it is kept for where it saves arithmetic.
  const unrolls =
    !target.coalesces || region.some(({ kind }) => kind === 'concat' || kind === 'reduce');
  const widest = unrolls ? Math.min(target.unroll, MAX_UNROLLED_CODE / cost) : 1;
  const layout = chooseLayout(to, accesses, widest, target);
  const pins = positionsAlong(to.shape, layout.unrolled);
  const reads =
    pins.length === 1
      ? accesses.filter(
          ({ view }) =>
            view && writes.every(({ to }) => wholeOf(to.source) !== wholeOf(view.source)),
        )
      : [];
  return build(
    draft,
    name,
    to.shape,
    layout,
    (lowering) => writeAll(lowering, writes, pins),
    reads,
  );
}

/** Runs only the checks in `writes`, so that a fault is known before anything is overwritten. */
export function emitChecks(draft: Draft, writes: readonly Write[]): void {
  const [{ to }] = writes;
  const checks = (lowering: Lowering): Program => ({
    results: reachable(writes.map(({ node }) => lowering.value(node))).filter(
      ({ op }) => op === 'check',
    ),
    stores: [],
  });
  const layout = chooseLayout(to, draft.probe(to.shape, checks), 1, draft.target);
  const step = build(draft, 'check', to.shape, layout, checks);
  if (step.body.results.length > 0) step.emit();
}

/** Applies the updates of `node` to `to`, which already holds its base. */
export function putStep(draft: Draft, node: NodeOf<'put'>, to: View): MapStep {
  const [, addresses, values, when] = node.inputs;
  const groups: MapLayout['groups'] = [[], iteratedAxes(addresses.shape)];
  return build(draft, 'scatter', addresses.shape, { groups, tiled: false }, (lowering) => {
    const at = lowering.space.fixed(0, lowering.value(addresses));
    let value = lowering.value(values);
    if (node.update !== 'set') {
      const old = lowering.value(to, at).convert(value.type);
      [value] = monoid(node.update, [value.type]).combine([old], [value]);
    }
    const store = lowering.store(to, castValue(value, to.dtype), at, lowering.value(when));
    return { results: [], stores: [store] };
  });
}
