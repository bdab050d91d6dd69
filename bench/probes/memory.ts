// Memory as `cx.stats()` counts it, in a context that has done nothing else.
import { mismatch } from '../harness/compare.js';
import { type Backend, openContext } from '../harness/context.js';
import { runOnce } from '../harness/problem.js';
import { createJob, type JobName, jobSize } from '../race/jobs.js';
import { evaluating, jobExpression } from '../race/lanework.js';
import { collisions } from '../workloads/collisions.js';

/** The peak beyond the tensors that are still live, which are the input and the result. */
export async function extraBytes(name: JobName, backend: Backend) {
  const job = createJob(name, jobSize(name, backend));
  const cx = await openContext({ backend });
  const runner = evaluating(cx, jobExpression(cx, job));
  await runner.run();
  const { peakBytes, liveBytes } = cx.stats();
  const wrong = job.check(await runner.read());
  if (wrong) throw new Error(`wrong answer: ${wrong}`);
  return { inputBytes: job.inputs.x.data.byteLength, extraBytes: peakBytes - liveBytes };
}

export async function collisionsPeakBytes(n: number, backend: Backend): Promise<number> {
  const problem = collisions(n);
  const cx = await openContext({ backend });
  const outputs = await runOnce(problem.lanework(cx));
  const wrong = mismatch(outputs, await runOnce(problem.loop()), problem.tolerance);
  if (wrong) throw new Error(`wrong answer: ${wrong}`);
  return cx.stats().peakBytes;
}
