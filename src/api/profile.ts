import type { KernelTiming } from '../backend.js';
import { coroutineOf } from '../coroutine.js';
import type { Runtime } from '../runtime/runtime.js';
import { shapeError } from '../tensor/shape.js';

/** The kernels that ran during `cx.profile`, with their times. */
export interface Profile {
  /** Each dispatch, in the order that they ran. */
  readonly kernels: readonly KernelTiming[];
  /** Chrome's trace event format. Saved as JSON, it opens in Perfetto. */
  toTrace(): { traceEvents: object[]; displayTimeUnit: string };
}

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

/** Starting and stopping are jobs, so the profile holds just what `work` issues. */
export async function profile(runtime: Runtime, work: () => unknown): Promise<Profile> {
  if (typeof work !== 'function') throw shapeError('profile', 'expected a function.');
  const { metrics } = runtime.hardware;
  let [first, start] = [0, 0];
  let timings: KernelTiming[] = [];
  const begin = (): void => {
    timings = metrics.timings ??= [];
    metrics.profiles++;
    [first, start] = [timings.length, performance.now()];
  };
  let kernels: KernelTiming[] = [];
  const end = (): void => {
    kernels = timings
      .slice(first)
      .map((timing) => ({ ...timing, startMs: timing.startMs - start }));
    if (--metrics.profiles === 0) metrics.timings = undefined;
  };
  runtime.issue(coroutineOf(begin));
  try {
    await work();
  } finally {
    runtime.issue(coroutineOf(end));
  }
  await runtime.issueAndWait(coroutineOf(() => undefined));
  return { kernels, toTrace: () => toTrace(kernels) };
}
