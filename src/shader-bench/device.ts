// The device that a benchmark runs on: the caller's, or one opened for the run.
import { errorWithNote, LaneworkError, messageOf } from '../errors.js';
import { describeAdapter, findAdapter, openDevice } from '../gpu/device.js';
import { currentPlatform } from '../platform/current.js';
import type { BenchReport } from './report.js';

export interface Session {
  device: GPUDevice;
  adapter: BenchReport['adapter'];
  /** A lost device finishes all work at once, which must not pass for speed. */
  checkAlive(): void;
}

/** Firefox tells of a loss some time after the call that it made fail. */
const lossDelayMs = 1000;

/** The usual device, with those of `features` that the adapter has. */
function openWith(
  adapter: GPUAdapter,
  features: readonly GPUFeatureName[],
): Promise<GPUDevice | string> {
  const extra = features.filter((feature) => adapter.features.has(feature));
  if (extra.length === 0) return openDevice(adapter);
  const timing = adapter.features.has('timestamp-query') ? ['timestamp-query' as const] : [];
  const requiredLimits = describeAdapter(adapter).limits;
  return adapter
    .requestDevice({ requiredFeatures: [...timing, ...extra], requiredLimits })
    .catch(messageOf);
}

async function open(features: readonly GPUFeatureName[]): Promise<GPUDevice> {
  const adapter = await findAdapter(await currentPlatform());
  const device = typeof adapter === 'string' ? adapter : await openWith(adapter, features);
  if (typeof device !== 'string') return device;
  throw errorWithNote('unavailable', {
    topic: 'no-gpu',
    message: `there is no GPU to measure. ${device}`,
  });
}

export async function withDevice<T>(
  given: GPUDevice | undefined,
  work: (session: Session) => Promise<T>,
  { features = [], signal }: { features?: readonly GPUFeatureName[]; signal?: AbortSignal } = {},
): Promise<T> {
  if (given && typeof given.createBuffer !== 'function') {
    throw new LaneworkError('unavailable', 'device must be a GPUDevice, such as cx.device.');
  }
  const device = given ?? (await open(features));
  let loss: GPUDeviceLostInfo | undefined;
  void device.lost.then((info) => (loss = info));
  const checkAlive = (): void => {
    if (!loss) return;
    throw new LaneworkError(
      'device-lost',
      `the device was lost: ${(loss.message || loss.reason).trim().replace(/\.$/, '')}. A dispatch that runs for seconds can cause this: try a smaller size.`,
    );
  };
  const { vendor, architecture, device: model, description, class: kind } = describeAdapter(device);
  const adapter = {
    vendor,
    architecture,
    device: model,
    description,
    software: kind === 'software',
  };
  try {
    return await work({ device, adapter, checkAlive });
  } catch (error) {
    if (!(error instanceof LaneworkError) && !signal?.aborted) {
      await Promise.race([device.lost, new Promise((waited) => setTimeout(waited, lossDelayMs))]);
    }
    checkAlive();
    throw error;
  } finally {
    if (!given) device.destroy();
  }
}
