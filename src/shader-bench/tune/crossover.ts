// Measures the rates from which the scheduler chooses between the CPU and the GPU.
import type { Context } from '../../api/context.js';
import { LaneworkError } from '../../errors.js';
import type { Costs } from '../../schedule/cost.js';
import { median } from '../statistics.js';
import { prepareCandidate } from './candidate.js';
import { mapJob, matmulJob, matmulSide, type TuningJob } from './jobs.js';

export interface Backends {
  cpu(): Promise<Context>;
  gpu(): Promise<Context>;
}

async function medianOf(count: number, time: () => Promise<number>): Promise<number> {
  const times: number[] = [];
  while (times.length < count) times.push(await time());
  return median(times);
}

export async function timeJob(cx: Context, job: TuningJob): Promise<number> {
  const candidate = await prepareCandidate(cx, job);
  if (typeof candidate === 'string')
    throw new LaneworkError('shader', `a test job failed: ${candidate}`);
  return medianOf(5, candidate.time).finally(candidate.dispose);
}

/** The time to send `length` floats to the GPU, touch them there, and read them back. */
async function timeRoundTrip(cx: Context, length: number, trips: number): Promise<number> {
  try {
    const data = new Float32Array(length);
    const x = cx.tensor(data);
    const step = x.add(1);
    return await medianOf(3, async () => {
      const started = performance.now();
      for (let trip = 0; trip < trips; trip++) {
        x.write(data);
        x.assign(step);
        await x.read();
      }
      // A browser's clock may step by a tenth of a millisecond.
      return Math.max(performance.now() - started, 0.1) / trips;
    });
  } finally {
    await cx.dispose();
  }
}

/** Each rate is yielded as soon as it is known, so that the caller can stop between them. */
export async function* measureCosts(
  backends: Backends,
  size: number,
): AsyncGenerator<Partial<Costs>> {
  // The planner counts a matmul's work as its multiply-adds, and a map's bytes as in plus out.
  const stream = mapJob(size);
  const streamMs = await timeJob(await backends.gpu(), stream);
  const gpuBytesPerMs = (8 * size) / streamMs;
  yield {
    gpuBytesPerMs,
    cpuBytesPerMs: (8 * size) / (await timeJob(await backends.cpu(), stream)),
  };

  const side = matmulSide(size);
  const gpuWorkPerMs = side ** 3 / (await timeJob(await backends.gpu(), matmulJob(side)));
  const cpu = await backends.cpu();
  const { threads } = cpu.info.cpu;
  yield { gpuWorkPerMs, cpuWorkPerMs: 512 ** 3 / (await timeJob(cpu, matmulJob(512))) / threads };

  const dispatchMs = await timeJob(await backends.gpu(), mapJob(4));
  const roundTripMs = await timeRoundTrip(await backends.gpu(), 4, 8);
  yield { dispatchMs, roundTripMs };

  const tripMs = await timeRoundTrip(await backends.gpu(), size, 1);
  // Noise could make the difference zero or negative.
  yield { transferBytesPerMs: (8 * size) / Math.max(tripMs - streamMs - roundTripMs, tripMs / 4) };
}
