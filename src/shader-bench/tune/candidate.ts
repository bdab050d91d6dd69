// A tuning candidate: a job on its own context, validated once and then timed repeatedly.
import { LaneworkError } from '../../errors.js';
import { batchTimer } from '../../api/batch-timer.js';
import type { Context } from '../../api/context.js';
import type { TuningJob } from './jobs.js';

export interface Candidate {
  /** Milliseconds for one run, from a batch that is long enough for the clock. */
  time(): Promise<number>;
  dispose(): Promise<void>;
}

export const minBatchMs = 15;

/** Takes ownership of `cx`. Returns the reason instead if the job fails or its result is wrong. */
export async function prepareCandidate(cx: Context, job: TuningJob): Promise<Candidate | string> {
  let prepared = false;
  try {
    const expression = job.build(cx);
    const result = cx.zeros(expression.shape as number[]);
    result.assign(expression);
    if (!job.isCorrect(await result.read())) return 'a wrong answer';

    const run = (): void => result.assign(expression);
    const time = batchTimer(run, () => cx.finish(), minBatchMs);
    prepared = true;
    return { time, dispose: () => cx.dispose() };
  } catch (error) {
    if (error instanceof LaneworkError && error.code !== 'device-lost') return error.message;
    throw error;
  } finally {
    if (!prepared) await cx.dispose();
  }
}
