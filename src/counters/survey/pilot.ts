// Foretells the time of a dispatch from a small part of its grid.
import type { BoundDispatch } from '../../backend.js';
import { product, type Triple } from '../../user-shader/launch.js';
import { GatedDispatch } from '../gate.js';
import { compileStandIn, StandIn, type StandInPipeline, type TypedSlot } from '../stand-in.js';
import { slicesOf, timeOnce, type Slice } from './slices.js';

export interface Forecast {
  readonly dispatchMs: number;
  /** Of the smallest part that can be run. */
  readonly workgroupMs: number;
}

export interface PilotPlan {
  /** The dispatch's buffers. */
  readonly slots: readonly TypedSlot[];
  readonly grid: Triple;
  readonly block: Triple;
  /** No slice is made that may take longer. */
  readonly limitMs: number;
  readonly signal?: AbortSignal;
}

/** A shorter reading may be a hiccup of the machine's. */
const TELLING_MS = 100;
const SURE_MS = 500;
/** A reading below this may be mostly error. */
const CLOCK_MS = 10;
/** A part this large is taken to be like the rest. */
const TELLING_SHARE = 1 / 64;
/** Even invocations that return at once take time, so no more than this are dispatched to find out. */
const MAX_IDLE_INVOCATIONS = 2 ** 27;

const pipelines = new WeakMap<object, StandInPipeline>();

const scaled = ({ ms, share }: Omit<Slice, 'covered'>): number => ms / share;

/**
 * Whether the last slices took time in proportion to their size. Until every processor has work they
 * do not, and nor does one that was interrupted. A short one needs two before it that agree.
 */
function isSteady(seen: readonly Slice[]): boolean {
  const { ms } = seen.at(-1)!;
  const wanted = ms >= SURE_MS ? 2 : 3;
  const rates = seen.slice(-wanted).map(scaled);
  const agree = (rate: number, at: number): boolean =>
    at === 0 || (rate >= 0.75 * rates[at - 1] && rate <= 2 * rates[at - 1]);
  return ms >= TELLING_MS && rates.length === wanted && rates.every(agree);
}

export async function forecastFrom(
  slices: AsyncIterable<Slice>,
  { limitMs, signal }: Pick<PilotPlan, 'limitMs' | 'signal'>,
): Promise<Forecast> {
  const seen: Slice[] = [];
  for await (const slice of slices) {
    signal?.throwIfAborted();
    seen.push(slice);
    const isQuick = slice.covered >= TELLING_SHARE && scaled(slice) < TELLING_MS;
    if (isQuick || isSteady(seen) || slice.ms > limitMs / 2) break;
  }
  // A slice can only overstate, unless it is too short for the clock. So the least is the best.
  const estimates = seen.map(({ ms, share }, at) =>
    scaled({ share, ms: at === seen.length - 1 ? ms : Math.max(ms, CLOCK_MS) }),
  );
  return {
    dispatchMs: Math.min(...estimates),
    workgroupMs: Math.min(...seen.map(({ ms }) => ms)),
  };
}

/** A corner of `grid` with at most `most` workgroups. */
function cornerOf([x, y, z]: Triple, most: number): Triple {
  const rows = Math.min(y, Math.ceil(most / x));
  return [x, rows, Math.min(z, Math.ceil(most / (x * rows)))];
}

/** Leaves the dispatch's buffers and textures as they are. */
export async function pilot(
  device: GPUDevice,
  dispatch: BoundDispatch,
  plan: PilotPlan,
): Promise<Forecast> {
  const gated = new GatedDispatch(device, dispatch);
  let standIn: StandIn | undefined;
  try {
    const { source, handles } = gated.dispatch;
    const slots = [...plan.slots, { ...gated.slot, type: 'uniform' } as const];
    const compiled =
      pipelines.get(source) ?? (await compileStandIn(device, source, slots, handles));
    pipelines.set(source, compiled);

    let grid = cornerOf(plan.grid, MAX_IDLE_INVOCATIONS / product(plan.block));
    const launch: BoundDispatch['launch'] = (pass) => pass.dispatchWorkgroups(...grid);
    const run = (standIn = new StandIn(device, { ...gated.dispatch, launch }, compiled));
    await run.submit((encoder) => run.reset(encoder));
    const time = (): Promise<number> => timeOnce(device, run);
    const scale = product(plan.grid) / product(grid);
    if (scale > 1) {
      gated.selectRange(0, 0);
      const dispatchMs = scale * Math.min(await time(), await time());
      if (dispatchMs > plan.limitMs) return { dispatchMs, workgroupMs: dispatchMs };
      grid = plan.grid;
    }
    return await forecastFrom(slicesOf(gated, product(grid), time), plan);
  } finally {
    standIn?.dispose();
    gated.destroy();
  }
}
