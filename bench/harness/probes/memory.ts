// Memory as `cx.stats()` counts it, in a context that has done nothing else.
import type { Size } from '../../jobs/job.js';
import { findJob } from '../../jobs/select.js';
import { verify } from '../../jobs/support/check.js';
import { largestInput } from '../../jobs/support/formula.js';
import { type Backend, openContext } from '../context.js';

export interface MemoryUse {
  peakBytes: number;
  /** The peak beyond the tensors that are still live, which are the inputs and the result. */
  extraBytes: number;
  /** The largest input of a formula. */
  inputBytes?: number;
}

export async function memoryUse(jobId: string, size: Size, backend: Backend): Promise<MemoryUse> {
  const problem = findJob(jobId).create(size);
  const cx = await openContext({ backend });
  const runner = problem.lanework(cx);
  await runner.run();
  const { peakBytes, liveBytes } = cx.stats();
  await verify(problem, await runner.read());
  const inputBytes = problem.formula && largestInput(problem.formula).data.byteLength;
  return { peakBytes, extraBytes: peakBytes - liveBytes, inputBytes };
}
