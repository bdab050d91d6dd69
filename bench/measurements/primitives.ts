// Single operations against their plain loops, with their scratch memory and their growth.
import type { Section } from '../harness/harness.js';
import { column, goal, type Table } from '../harness/table.js';
import { sizeOn } from '../jobs/job.js';
import { growthTable } from './growth.js';
import { speedUpColumns, speedUpRow } from './speed-up.js';

export const primitives: Section = async function* (harness) {
  for await (const [backend, device] of harness.backends('cpu')) {
    const rows: Table['rows'] = [];
    const scratchRows: Table['rows'] = [];
    for (const { job, spec } of harness.jobsFor('primitives', backend)) {
      const row = await speedUpRow(harness, job, backend, spec.speedUp);
      rows.push({ ...row, n: sizeOn(job, backend) });
      if (spec.scratchMb === undefined) continue;
      const { scratchMb } = row;
      scratchRows.push({
        job: job.name,
        scratchMb,
        goal: goal(scratchMb, '<', spec.scratchMb, ' MB'),
      });
    }
    yield {
      id: `primitives/${backend}`,
      title: `Primitives: ${device}`,
      columns: speedUpColumns.toSpliced(1, 0, column('n')),
      rows,
    };
    if (!harness.wantsContender('lanework')) continue;
    yield {
      id: `primitives/${backend}/scratch`,
      title: `Scratch: ${device}`,
      columns: [column('job'), column('scratchMb', 'scratch MB')],
      rows: scratchRows,
    };
    yield await growthTable(harness, backend, device);
  }
};
