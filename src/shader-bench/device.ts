// The device that a benchmark runs on: the caller's, or one opened for the run.
import { LaneworkError } from '../errors.js';
import type { BenchReport } from './report.js';

export interface Session {
  device: GPUDevice;
  adapter: BenchReport['adapter'];
  /** A lost device finishes all work at once, which must not pass for speed. */
  checkAlive(): void;
}

async function open(): Promise<GPUDevice> {
  const adapter = await globalThis.navigator?.gpu?.requestAdapter();
  if (!adapter) throw new LaneworkError('unavailable', 'there is no WebGPU adapter.');
  return adapter.requestDevice({ requiredFeatures: [...adapter.features] as GPUFeatureName[] });
}

export async function withDevice<T>(
  given: GPUDevice | undefined,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const device = given ?? (await open());
  let loss: GPUDeviceLostInfo | undefined;
  void device.lost.then((info) => (loss = info));
  const checkAlive = (): void => {
    if (!loss) return;
    throw new LaneworkError(
      'device-lost',
      `the device was lost: ${loss.message || loss.reason} A dispatch that runs for seconds can cause this: try a smaller size.`,
    );
  };
  const { vendor, architecture, device: model, description } = device.adapterInfo;
  const software = device.adapterInfo.isFallbackAdapter;
  const adapter = { vendor, architecture, device: model, description, software };
  try {
    return await work({ device, adapter, checkAlive });
  } catch (error) {
    checkAlive();
    throw error;
  } finally {
    if (!given) device.destroy();
  }
}
