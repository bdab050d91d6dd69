// Measures the rates from which the scheduler chooses between the CPU and the GPU.
import type { Context } from '../../api/context.js';
import { matmulSide, RateMeter, rounded, type Effort } from '../../api/rate-meter.js';
import { LaneworkError } from '../../errors.js';
import type { Costs } from '../../schedule/cost.js';
import { median } from '../statistics.js';
import { minBatchMs, prepareCandidate } from './candidate.js';
import type { TuningJob } from './jobs.js';

export interface Backends {
  cpu(): Promise<Context>;
  gpu(): Promise<Context>;
}

const effort: Effort = { batchMs: minBatchMs, samples: 5 };

export async function timeJob(cx: Context, job: TuningJob): Promise<number> {
  const candidate = await prepareCandidate(cx, job);
  if (typeof candidate === 'string')
    throw new LaneworkError('shader', `a test job failed: ${candidate}`);
  try {
    const times: number[] = [];
    while (times.length < effort.samples) times.push(await candidate.time());
    return median(times);
  } finally {
    await candidate.dispose();
  }
}

/** Each rate is yielded as soon as it is known, so that the caller can stop between them. */
export async function* measureCosts(
  backends: Backends,
  size: number,
): AsyncGenerator<Partial<Costs>> {
  const onGpu = await backends.gpu();
  let onCpu: Context | undefined;
  try {
    onCpu = await backends.cpu();
    const [gpu, cpu] = [onGpu, onCpu].map(({ runtime }) => new RateMeter(runtime, effort));
    const gpuBytesPerMs = await gpu.bytesPerMs(size);
    yield rounded({ gpuBytesPerMs, cpuBytesPerMs: await cpu.bytesPerMs(size) });

    const gpuWorkPerMs = await gpu.workPerMs(matmulSide(size));
    const cpuWorkPerMs = (await cpu.workPerMs(512)) / onCpu.info.cpu.threads;
    yield rounded({ gpuWorkPerMs, cpuWorkPerMs });

    const roundTripMs = await gpu.roundTripMs(8);
    yield rounded({ dispatchMs: await gpu.dispatchMs(), roundTripMs });

    const transferBytesPerMs = await gpu.transferBytesPerMs(size, gpuBytesPerMs, roundTripMs);
    yield rounded({ transferBytesPerMs });
  } finally {
    await Promise.all([onGpu.dispose(), onCpu?.dispose()]);
  }
}
