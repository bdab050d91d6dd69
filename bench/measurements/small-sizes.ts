// lanework against the plain loop at sizes where the cost of a dispatch shows.
import type { Harness } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import type { Declared } from '../jobs/select.js';

export async function smallSizesTable(
  harness: Harness,
  { job, spec }: Declared<'smallSizes'>,
): Promise<Table> {
  const run = inNode(harness);
  const sampleMs = harness.settings.sampleMs / 2;
  const rows: Table['rows'] = [];
  for (const size of spec.sizes) {
    const trial = { jobId: job.id, size, backend: 'cpu', sampleMs } as const;
    const [loop, ours] = await run(
      { ...trial, contender: 'loop' },
      { ...trial, contender: 'lanework', options: {} },
    );
    const [loopUs, laneworkUs] = [loop, ours].map(({ value }) => value && 1000 * value.medianMs);
    const speedUp = ratio(loopUs, laneworkUs);
    rows.push({
      job: `${job.name} of ${size}`,
      loopUs,
      laneworkUs,
      speedUp,
      goal: goal(speedUp, '>=', spec.speedUp),
      remark: ours.failure,
    });
  }
  return {
    id: `overhead/${job.name}`,
    title: 'out.assign(expr); await cx.finish(), with default options',
    columns: [
      column('job'),
      column('loopUs', 'loop µs'),
      column('laneworkUs', 'lanework µs'),
      column('speedUp', 'speed-up', 'x'),
    ],
    rows,
  };
}
