// lanework against the plain loop: the row that the workloads and the primitives share.
import type { Backend } from '../harness/context.js';
import type { Harness } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import { type Job, sizeOn } from '../jobs/job.js';

export type SpeedUpRow = Table['rows'][number] & { scratchMb?: number };

/** `target` is for the CPU, and applies only if `--only` allows both sides. */
export async function speedUpRow(
  harness: Harness,
  job: Job,
  backend: Backend,
  target: number | undefined,
): Promise<SpeedUpRow> {
  const names = ['loop', 'lanework'].filter((name) => harness.wantsContender(name));
  const { sampleMs } = harness.settings;
  const trial = { jobId: job.id, size: sizeOn(job, backend), backend, sampleMs };
  const outcomes = await inNode(harness)(
    ...names.map((contender) => ({ ...trial, contender, skipCheck: contender === 'loop' })),
  );
  const [loop, ours] = ['loop', 'lanework'].map(
    (name) => outcomes[names.indexOf(name)] as (typeof outcomes)[0] | undefined,
  );
  const speedUp = ratio(loop?.value?.medianMs, ours?.value?.medianMs);
  const judged = target !== undefined && backend === 'cpu' && loop && ours;
  return {
    job: job.name,
    loopMs: loop?.value?.medianMs,
    medianMs: ours?.value?.medianMs,
    spread: ours?.value?.spread,
    speedUp,
    scratchMb: ratio(ours?.value?.scratchBytes, 1e6),
    remark: ours?.failure ?? loop?.failure,
    goal: judged ? goal(speedUp, '>=', target) : undefined,
  };
}

export const speedUpColumns = [
  column('job'),
  column('loopMs', 'loop ms'),
  column('medianMs', 'lanework ms'),
  column('spread', 'spread', '%'),
  column('scratchMb', 'scratch MB'),
  column('speedUp', 'speed-up', 'x'),
];
