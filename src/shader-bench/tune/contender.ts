// A job on a context of its own: checked once, and then timed as often as wanted.
import { LaneworkError } from '../../errors.js';
import type { Context } from '../../api/context.js';
import type { TuningJob } from './jobs.js';

export interface Contender {
  /** Milliseconds for one run, from a batch that is long enough for the clock. */
  time(): Promise<number>;
  dispose(): Promise<void>;
}

const shortestBatchMs = 15;
const largestBatch = 4096;

/** Takes over `cx`. Gives the reason instead, if the job fails there or its answer is wrong. */
export async function enter(cx: Context, job: TuningJob): Promise<Contender | string> {
  let entered = false;
  try {
    const expression = job.build(cx);
    const result = cx.zeros(expression.shape as number[]);
    result.assign(expression);
    if (!job.isRight(await result.read())) return 'a wrong answer';

    let batch = 1;
    const time = async (): Promise<number> => {
      const started = performance.now();
      for (let run = 0; run < batch; run++) result.assign(expression);
      await cx.finish();
      const ms = performance.now() - started;
      if (ms >= shortestBatchMs || batch === largestBatch) return ms / batch;
      batch = Math.min(largestBatch, Math.ceil(batch * Math.min(8, (1.5 * shortestBatchMs) / ms)));
      return time();
    };
    entered = true;
    return { time, dispose: () => cx.dispose() };
  } catch (error) {
    if (error instanceof LaneworkError && error.code !== 'device-lost') return error.message;
    throw error;
  } finally {
    if (!entered) await cx.dispose();
  }
}
