// Finds what a dispatch really does: which words it touches, how many of its invocations work, and
// whether its loops go round. It costs a few dispatches' time, and a slow shader is only sampled.
import type { BoundDispatch, KernelSource } from '../../backend.js';
import { GatedDispatch } from '../gate.js';
import { instrument } from '../instrument.js';
import { compileStandIn, freeSlot, StandIn, type StandInPipeline } from '../stand-in.js';
import { countRounds, type CountedRounds } from './count-rounds.js';
import { extrapolate, readMarks, type Elements, type Findings } from './findings.js';
import { MarkLayout, markRecorder, MAX_WORKGROUP_BITS, type Area } from './marks.js';
import { slicesOf, timeOnce } from './slices.js';

export interface SurveyPlan {
  /** Each storage buffer and texture of the dispatch. */
  readonly areas: readonly (Area & Elements)[];
  readonly workgroups: number;
  readonly signal?: AbortSignal;
}

/** A survey that would take longer stops early, once it has spent `MIN_MS` on a few slices. */
const MAX_MS = 1500;
const MIN_MS = 250;
const MIN_SLICES = 3;

/** A pass that is repeated is compiled once. */
const rewritten = new WeakMap<KernelSource, CountedRounds>();
const pipelines = new WeakMap<KernelSource, { words: number; compiled: StandInPipeline }>();

async function compile(
  device: GPUDevice,
  dispatch: BoundDispatch,
  layout: MarkLayout,
  prefix: string,
): Promise<StandInPipeline> {
  const { source, handles } = dispatch;
  const known = pipelines.get(source);
  if (known?.words === layout.words) return known.compiled;
  const slot = freeSlot(dispatch);
  const shader = instrument(source.code, source.entryPoint, slot, markRecorder(layout, prefix));
  const slots = [...shader.buffers, { ...slot, type: 'storage' } as const];
  const compiled = await compileStandIn(device, { ...source, code: shader.code }, slots, handles);
  pipelines.set(source, { words: layout.words, compiled });
  return compiled;
}

/** Leaves the dispatch's buffers and textures as they are. Throws if it cannot be rewritten. */
export async function survey(
  device: GPUDevice,
  dispatch: BoundDispatch,
  { areas, workgroups, signal }: SurveyPlan,
): Promise<Findings> {
  const counted = rewritten.get(dispatch.source) ?? countRounds(dispatch.source);
  rewritten.set(dispatch.source, counted);
  const loopStarts = counted.loops.map(({ start }) => start);
  const layout = new MarkLayout(areas, loopStarts.length, Math.min(workgroups, MAX_WORKGROUP_BITS));
  const gated = new GatedDispatch(device, dispatch, counted.source);
  let standIn: StandIn | undefined;
  let marks: GPUBuffer | undefined;
  try {
    const compiled = await compile(device, gated.dispatch, layout, counted.prefix);
    const run = (standIn = new StandIn(device, gated.dispatch, compiled, freeSlot(gated.dispatch)));
    await run.submit((encoder) => {
      marks = run.createStorage(4 * layout.words);
      run.reset(encoder);
    });
    const read = (covered: number): Promise<Findings> =>
      run.read({ buffer: marks!, offset: 0, size: marks!.size }, (words) =>
        readMarks(words, layout, { elements: areas, loopStarts, covered }),
      );

    let [before, spentMs, slices] = [await read(0), 0, 0];
    for await (const slice of slicesOf(gated, workgroups, () => timeOnce(device, run, marks))) {
      signal?.throwIfAborted();
      const found = await read(slice.covered);
      spentMs += slice.ms;
      const leftMs = ((1 - slice.covered) * slice.ms) / slice.share;
      const hasEnough = ++slices >= MIN_SLICES ? spentMs >= MIN_MS : spentMs >= MAX_MS;
      if (leftMs > 0 && hasEnough && spentMs + leftMs > MAX_MS) {
        return extrapolate(before, found, layout);
      }
      before = found;
    }
    return before;
  } finally {
    marks?.destroy();
    standIn?.dispose();
    gated.destroy();
  }
}
