// Runs a grid a part at a time, in slices that grow while they are quick.
import { workDone } from '../../gpu/waits.js';
import type { GatedDispatch } from '../gate.js';
import type { StandIn } from '../stand-in.js';

export interface Slice {
  /** By the clock, less the time of a dispatch in which every workgroup returns at once. */
  readonly ms: number;
  /** The share of the grid in this slice, and in all of them so far. */
  readonly share: number;
  readonly covered: number;
}

/** Far short of any watchdog. A slice still doubles past this, so a caller must stop in time. */
const SLICE_MS = 300;
const MAX_GROWTH = 8;
/** The largest prime that `selectScattered` takes, so it shares no factor with a grid's width. */
const LONG_PERIOD = 65521;

export async function timeOnce(
  device: GPUDevice,
  standIn: StandIn,
  ownBuffer?: GPUBuffer,
): Promise<number> {
  const started = performance.now();
  await standIn.submit((encoder) => standIn.encode(encoder, ownBuffer));
  await workDone(device);
  return performance.now() - started;
}

/** Each workgroup runs once, on what the earlier slices wrote. `time` makes one dispatch. */
export async function* slicesOf(
  gated: GatedDispatch,
  workgroups: number,
  time: () => Promise<number>,
): AsyncGenerator<Slice> {
  gated.selectRange(0, 0);
  // A driver may finish compiling at the first dispatch.
  const idleMs = Math.min(await time(), await time());
  const period = gated.mayWait || workgroups < 2 ** 16 ? workgroups : LONG_PERIOD;
  for (let [first, count] = [0, 1]; first < period;) {
    if (gated.mayWait) gated.selectRange(first, count);
    else gated.selectScattered(first, count, period);
    const ms = Math.max(0, (await time()) - idleMs);
    first += count;
    yield { ms, share: count / period, covered: first / period };
    const growth = Math.min(Math.max(Math.floor(SLICE_MS / ms), 2), MAX_GROWTH);
    count = Math.min(count * growth, period - first);
  }
}
