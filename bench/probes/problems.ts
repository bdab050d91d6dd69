// Times a problem, in lanework or as its plain loop, and checks the answer against the loop's.
import { mismatch } from '../harness/compare.js';
import { type Backend, openContext } from '../harness/context.js';
import { type Outputs, type Problem, runOnce } from '../harness/problem.js';
import { measure, type Timing } from '../harness/timing.js';
import { type PrimitiveName, primitives } from '../problems/primitives.js';
import { shapes } from '../problems/shapes.js';
import { workloads } from '../workloads/index.js';

/** Names a problem across processes. */
export type ProblemId =
  { workload: string } | { shape: string } | { primitive: PrimitiveName; n: number };

function create(id: ProblemId): Problem {
  if ('primitive' in id) return primitives[id.primitive](id.n);
  if ('shape' in id) return shapes.find(({ name }) => name === id.shape)!.create();
  return workloads.find(({ name }) => name === id.workload)!.full();
}

export function timeLoop(id: ProblemId, sampleMs: number): Promise<Timing> {
  return measure(create(id).loop(), () => undefined, sampleMs);
}

export async function timeLanework(
  id: ProblemId,
  backend: Backend,
  sampleMs: number,
): Promise<Timing & { scratchBytes: number }> {
  const problem = create(id);
  const cx = await openContext({ backend });
  const check = async (outputs: Outputs) =>
    mismatch(outputs, await runOnce(problem.loop()), problem.tolerance);
  const timing = await measure(problem.lanework(cx), check, sampleMs);
  const { peakBytes, liveBytes } = cx.stats();
  return { ...timing, scratchBytes: peakBytes - liveBytes };
}
