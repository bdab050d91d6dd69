// How lanework's time grows at ten times the size.
import type { Backend } from '../harness/context.js';
import type { Harness } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import { column, goal, ratio, type Table } from '../harness/table.js';

export async function growthTable(
  harness: Harness,
  backend: Backend,
  device: string,
): Promise<Table> {
  const sampleMs = harness.settings.sampleMs / 2;
  const rows: Table['rows'] = [];
  for (const { job, spec } of harness.jobsFor('growth', backend)) {
    const trial = { jobId: job.id, backend, contender: 'lanework', sampleMs };
    const [small, large] = await inNode(harness)(
      { ...trial, size: spec.from },
      { ...trial, size: 10 * spec.from },
    );
    const [smallMs, largeMs] = [small.value?.medianMs, large.value?.medianMs];
    const factor = ratio(largeMs, smallMs);
    rows.push({
      job: job.name,
      n: spec.from,
      smallMs,
      largeMs,
      factor,
      remark: small.failure ?? large.failure,
      goal: goal(factor, '<=', spec.factor),
    });
  }
  return {
    id: `primitives/${backend}/growth`,
    title: `Growth at ten times the size: ${device}`,
    columns: [
      column('job'),
      column('n'),
      column('smallMs', 'ms at n'),
      column('largeMs', 'ms at 10n'),
      column('factor', 'growth', 'x'),
    ],
    rows,
    notes: ['Linear growth is 10x. The target allows half as much again for falling out of cache.'],
  };
}
