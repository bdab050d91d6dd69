// Measures the rates from which the scheduler chooses between the CPU and the GPU.
import type { Context } from '../../api/context.js';
import { LaneworkError } from '../../errors.js';
import type { Costs } from '../../schedule/cost.js';
import { median } from '../statistics.js';
import { enter } from './contender.js';
import { mapJob, matmulJob, matmulSide, type TuningJob } from './jobs.js';

export interface Sides {
  cpu(): Promise<Context>;
  gpu(): Promise<Context>;
}

async function medianOf(count: number, time: () => Promise<number>): Promise<number> {
  const times: number[] = [];
  while (times.length < count) times.push(await time());
  return median(times);
}

export async function timeJob(cx: Context, job: TuningJob): Promise<number> {
  const contender = await enter(cx, job);
  if (typeof contender === 'string')
    throw new LaneworkError('shader', `a test job failed: ${contender}`);
  return medianOf(5, contender.time).finally(contender.dispose);
}

/** The time to send `length` floats to the GPU, touch them there, and read them back. */
async function timeTrip(cx: Context, length: number, trips: number): Promise<number> {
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

/** Each rate is given as soon as it is known, so that the caller can stop between them. */
export async function* measureCosts(sides: Sides, size: number): AsyncGenerator<Partial<Costs>> {
  // The planner counts a matmul's work as its multiply-adds, and a map's bytes as in plus out.
  const stream = mapJob(size);
  const streamMs = await timeJob(await sides.gpu(), stream);
  const gpuBytesPerMs = (8 * size) / streamMs;
  yield { gpuBytesPerMs, cpuBytesPerMs: (8 * size) / (await timeJob(await sides.cpu(), stream)) };

  const side = matmulSide(size);
  const gpuWorkPerMs = side ** 3 / (await timeJob(await sides.gpu(), matmulJob(side)));
  const cpu = await sides.cpu();
  const { threads } = cpu.info.cpu;
  yield { gpuWorkPerMs, cpuWorkPerMs: 512 ** 3 / (await timeJob(cpu, matmulJob(512))) / threads };

  const dispatchMs = await timeJob(await sides.gpu(), mapJob(4));
  const roundTripMs = await timeTrip(await sides.gpu(), 4, 8);
  yield { dispatchMs, roundTripMs };

  const tripMs = await timeTrip(await sides.gpu(), size, 1);
  // Noise could leave nothing of the difference.
  yield { transferBytesPerMs: (8 * size) / Math.max(tripMs - streamMs - roundTripMs, tripMs / 4) };
}
