// Kernels that pass once over a large array, against the time of a copy in the same rounds.
import type { Section } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import { sizeOn } from '../jobs/job.js';
import { soleJobDeclaring } from '../jobs/select.js';

export const streaming: Section = async function* (harness) {
  const chosen = harness.jobsFor('streaming');
  if (chosen.length === 0 || !harness.wantsContender('lanework') || !harness.wantsCpu) return;
  const { sampleMs } = harness.settings;
  const jobs = [soleJobDeclaring('memoryLimit'), ...chosen].map(({ job }) => job);
  const [copy, ...outcomes] = await inNode(harness)(
    ...jobs.map((job) => ({
      jobId: job.id,
      size: sizeOn(job, 'cpu'),
      backend: 'cpu' as const,
      contender: 'lanework',
      sampleMs,
    })),
  );
  const rows: Table['rows'] = chosen.map(({ job, spec }, i) => {
    const { value, failure } = outcomes[i];
    const cost = ratio(value?.medianMs, copy.value?.medianMs);
    const judged = goal(cost, '<=', spec.timesCopy);
    return {
      job: job.name,
      medianMs: value?.medianMs,
      spread: value?.spread,
      cost,
      goal: judged,
      remark: failure,
    };
  });
  yield {
    id: 'streaming',
    title: `Time over that of a copy: ${harness.engineName()}, CPU`,
    columns: [
      column('job'),
      column('medianMs', 'median ms'),
      column('spread', 'spread', '%'),
      column('cost', 'time', 'x'),
    ],
    rows: [
      {
        job: jobs[0].name,
        medianMs: copy.value?.medianMs,
        spread: copy.value?.spread,
        remark: copy.failure,
      },
      ...rows,
    ],
  };
};
