import type { KernelTiming } from '../backend.js';
import type { Runtime } from '../runtime/runtime.js';

export interface Profile {
  /** In the order they ran. `startMs` counts from the start of the profile. */
  readonly kernels: readonly KernelTiming[];
  /** Chrome's trace event format. Saved as JSON, it opens in Perfetto. */
  toTrace(): { traceEvents: object[]; displayTimeUnit: string };
}

/** Starting and stopping are jobs, so the profile holds just what `work` issues. */
export async function profile(runtime: Runtime, work: () => unknown): Promise<Profile> {
  const { meter } = runtime.hardware;
  let [first, start] = [0, 0];
  let timings: KernelTiming[] = [];
  runtime.issue(() => {
    timings = meter.timings ??= [];
    meter.profiles++;
    [first, start] = [timings.length, performance.now()];
  });
  let kernels: KernelTiming[] = [];
  try {
    await work();
  } finally {
    runtime.issue(() => {
      kernels = timings.slice(first).map((timing) => ({ ...timing, startMs: timing.startMs - start }));
      if (--meter.profiles === 0) meter.timings = undefined;
    });
  }
  await runtime.observe(() => ({ done: undefined }));
  const { toTrace } = await import('./trace.js');
  return { kernels, toTrace: () => toTrace(kernels) };
}
