import type { DispatchCounter, DispatchPass, Measurement } from '../backend.js';
import { drive } from '../coroutine.js';
import { CapturedPass } from './captured-pass.js';
import type { Commands } from './commands.js';
import { Usage } from './device.js';
import type { Transfers } from './transfers.js';
import { workDone } from './waits.js';

type Recorder = (begin: () => DispatchPass) => void;

/** Times one dispatch. With `count` it is counted first, and the time is still the real shader's. */
export async function measureDispatch(
  device: GPUDevice,
  commands: Commands,
  transfers: Transfers,
  record: Recorder,
  count?: DispatchCounter,
): Promise<Pick<Measurement, 'startMs' | 'durationMs' | 'counters' | 'countError'>> {
  if (!count) return timeDispatch(device, commands, transfers, record);
  const captured = new CapturedPass();
  record(() => captured);
  // Writes the parameters, which stay in place until another dispatch is recorded.
  commands.encoder();
  commands.submit();
  const counted = await count(device, captured.describe()).then(
    (counters) => ({ counters }),
    (countError) => ({ countError }),
  );
  const replay: Recorder = (begin) => captured.replay(begin());
  return { ...(await timeDispatch(device, commands, transfers, replay)), ...counted };
}

/** Runs one dispatch alone and times it: by timestamp queries where they are not zero, else by the clock. */
async function timeDispatch(
  device: GPUDevice,
  commands: Commands,
  transfers: Transfers,
  record: Recorder,
): Promise<{ startMs: number; durationMs: number }> {
  commands.submit();
  await workDone(device);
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
  await workDone(device);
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
