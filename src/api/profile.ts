import type { DispatchCounter, KernelTiming, Measurement } from '../backend.js';
import { coroutineOf } from '../coroutine.js';
import { checkOptions } from '../expr/arguments.js';
import { dtypeError } from '../expr/promotion.js';
import type { Runtime } from '../runtime/runtime.js';
import { shapeError } from '../tensor/shape.js';

/** The options of `cx.profile`. */
export interface ProfileOptions {
  /** Gives each GPU kernel `counters`, by also running an instrumented copy of its shader. */
  readonly counters?: boolean;
}

/** The kernels that ran during `cx.profile`, with their times. */
export interface Profile {
  /** Each dispatch, in the order that they ran. */
  readonly kernels: readonly KernelTiming[];
  /** Chrome's trace event format. Saved as JSON, it opens in Perfetto. */
  toTrace(): { traceEvents: object[]; displayTimeUnit: string };
}

// A lazy chunk, which is fetched only when a GPU dispatch is to be counted.
const countDispatch: DispatchCounter = async (device, dispatch) =>
  (await import('../counters/count.js')).countDispatch(device, dispatch);

function toTrace(kernels: readonly KernelTiming[]): ReturnType<Profile['toTrace']> {
  const tracks = ['cpu', 'gpu'];
  const names = tracks.map((name, i) => ({
    ph: 'M',
    name: 'thread_name',
    pid: 1,
    tid: i + 1,
    args: { name },
  }));
  const slices = kernels.map(({ name, backend, startMs, durationMs, ...args }) => ({
    ph: 'X',
    name,
    cat: backend,
    pid: 1,
    tid: tracks.indexOf(backend) + 1,
    ts: 1000 * startMs,
    dur: 1000 * durationMs,
    args,
  }));
  return { traceEvents: [...names, ...slices], displayTimeUnit: 'ms' };
}

function wantsCounters(options: unknown): boolean {
  const { counters = false } = checkOptions('profile', [options], ['counters']);
  if (typeof counters !== 'boolean') throw dtypeError('profile', 'counters must be true or false.');
  return counters;
}

/** Starting and stopping are jobs, so the profile holds just what `work` issues. */
export async function profile(
  runtime: Runtime,
  work: () => unknown,
  options?: ProfileOptions,
): Promise<Profile> {
  if (typeof work !== 'function') throw shapeError('profile', 'expected a function.');
  const counts = wantsCounters(options);
  const { metrics } = runtime.hardware;
  let [first, start] = [0, 0];
  let timings: Measurement[] = [];
  const begin = (): void => {
    timings = metrics.timings ??= [];
    metrics.profiles++;
    if (counts) (metrics.counters ??= []).push(countDispatch);
    [first, start] = [timings.length, performance.now()];
  };
  const end = (): void => {
    timings = timings.slice(first);
    if (counts) metrics.counters!.pop();
    if (--metrics.profiles === 0) metrics.timings = undefined;
  };
  runtime.issue(coroutineOf(begin));
  try {
    await work();
  } finally {
    runtime.issue(coroutineOf(end));
  }
  await runtime.issueAndWait(coroutineOf(() => undefined));
  // Another profile that overlaps this one may have asked for counters.
  const kernels = timings.map(({ counters, countError, ...timing }): KernelTiming => {
    if (counts && countError) throw countError;
    return { ...timing, startMs: timing.startMs - start, ...(counts && counters && { counters }) };
  });
  return { kernels, toTrace: () => toTrace(kernels) };
}
