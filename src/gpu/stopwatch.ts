import { drive } from '../coroutine.js';
import type { Commands } from './commands.js';
import { Usage } from './device.js';
import type { Transfers } from './transfers.js';

/** Runs one dispatch alone and times it: by timestamp queries where they are not zero, else by the clock. */
export async function timeDispatch(
  device: GPUDevice,
  commands: Commands,
  transfers: Transfers,
  record: (begin: () => GPUComputePassEncoder) => void,
): Promise<{ startMs: number; durationMs: number }> {
  commands.submit();
  await device.queue.onSubmittedWorkDone();
  const querySet = device.features.has('timestamp-query')
    ? device.createQuerySet({ type: 'timestamp', count: 2 })
    : undefined;
  const timestampWrites = querySet && {
    querySet,
    beginningOfPassWriteIndex: 0,
    endOfPassWriteIndex: 1,
  };
  record(() => commands.pass({ timestampWrites }));
  const startMs = performance.now();
  commands.submit();
  await device.queue.onSubmittedWorkDone();
  const byClock = performance.now() - startMs;
  if (!querySet) return { startMs, durationMs: byClock };

  const resolved = device.createBuffer({ size: 16, usage: Usage.queryResolve | Usage.copySrc });
  const stamps = new BigInt64Array(2);
  commands.encoder().resolveQuerySet(querySet, 0, 2, resolved, 0);
  await drive(transfers.download(resolved, new Uint8Array(stamps.buffer)));
  resolved.destroy();
  querySet.destroy();
  const byStamps = Number(stamps[1] - stamps[0]) / 1e6;
  return { startMs, durationMs: byStamps > 0 ? byStamps : byClock };
}
