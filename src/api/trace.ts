import type { KernelTiming } from '../backend.js';
import type { Profile } from './profile.js';

export function toTrace(kernels: readonly KernelTiming[]): ReturnType<Profile['toTrace']> {
  const tracks = ['cpu', 'gpu'];
  const names = tracks.map((name, i) => ({ ph: 'M', name: 'thread_name', pid: 1, tid: i + 1, args: { name } }));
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

