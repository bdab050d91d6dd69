// Awkward shapes, each against the time that its bytes or its arithmetic must take.
import type { Section } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import { column, goal, type Table } from '../harness/table.js';
import { sizeOn, workOn } from '../jobs/job.js';
import {
  arithmeticLimit,
  describeLimits,
  memoryLimit,
  rateColumns,
  ratesOf,
  shareOfLimit,
} from './limits.js';

export const cliffs: Section = async function* (harness) {
  if (harness.jobsFor('cliffs').length === 0 || !harness.wantsContender('lanework')) return;
  const run = inNode(harness);
  const sampleMs = harness.settings.sampleMs / 4;
  for await (const [backend, device] of harness.backends('cpu')) {
    const chosen = harness.jobsFor('cliffs', backend);
    const multiplies = backend === 'cpu' && chosen.some(({ job }) => workOn(job, backend).flops);
    const limits = {
      gbPerSecond: await memoryLimit(run, backend, sampleMs),
      gflopPerSecond: multiplies ? await arithmeticLimit(run, sampleMs) : undefined,
    };
    const rows: Table['rows'] = [];
    for (const { job, spec } of chosen) {
      const [size, work] = [sizeOn(job, backend), workOn(job, backend)];
      const [{ value, failure }] = await run({
        jobId: job.id,
        size,
        backend,
        contender: 'lanework',
        sampleMs,
      });
      const rates = ratesOf(work, value?.medianMs);
      const share = shareOfLimit(rates, limits) ?? NaN;
      // The GPU's arithmetic limit is not measured.
      const judged = backend === 'cpu' || !work.flops;
      rows.push({
        job: job.name,
        medianMs: value?.medianMs,
        ...rates,
        ...(judged && { shareOfLimit: share, goal: goal(share, '>=', spec.shareOfLimit, '%') }),
        remark: failure,
      });
    }
    yield {
      id: `cliffs/${backend}`,
      title: `Cliffs: ${device}`,
      columns: [column('job'), column('medianMs', 'median ms'), ...rateColumns],
      rows,
      notes: [
        'Products are MxKxN. Each shape is held to the limit that it comes nearer to.',
        ...describeLimits(limits),
      ],
    };
  }
};
