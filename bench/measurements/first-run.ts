// A job's first run in a new process, beside that of an earlier commit.
import type { Section } from '../harness/harness.js';
import { buildOf } from '../harness/earlier.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import { summarise } from '../harness/timing.js';
import { sizeOn } from '../jobs/job.js';

const PROCESSES = 7;

export const first: Section = async function* (harness) {
  const chosen = harness.jobsFor('firstRun');
  if (chosen.length === 0 || !harness.wantsContender('lanework') || !harness.wantsCpu) return;
  const { against } = harness.settings;
  harness.progress(`building ${against}`);
  const earlier = buildOf(against);
  const libraries = earlier ? ['lanework', earlier] : ['lanework'];
  const rows: Table['rows'] = [];
  for (const { job, spec } of chosen) {
    const size = spec.size ?? sizeOn(job, 'cpu');
    const samples = libraries.map((): number[] => []);
    let remark: string | undefined;
    for (let i = 0; i < PROCESSES * libraries.length && !remark; i++) {
      const side = i % libraries.length;
      const outcome = await harness.probe(job.name, 'firstRunMs', job.id, size, libraries[side]);
      if (side === 0) harness.require(job.name, outcome);
      if (outcome.value !== undefined) samples[side].push(outcome.value);
      remark = outcome.failure;
    }
    const [medianMs, earlierMs] = samples.map((each) =>
      remark ? undefined : summarise(each).medianMs,
    );
    const share = ratio(medianMs, earlierMs);
    rows.push({
      job: job.name,
      n: size,
      earlierMs,
      medianMs,
      share,
      goal: earlier ? goal(share, '<=', spec.share) : undefined,
      remark,
    });
  }
  yield {
    id: 'first',
    title: `From an open context to a first result: ${harness.engineName()}, CPU`,
    columns: [
      column('job'),
      column('n'),
      column('earlierMs', `${against} ms`),
      column('medianMs', 'lanework ms'),
      column('share', 'time', 'x'),
    ],
    rows,
    notes: earlier ? [] : [`This clone does not have ${against}, so there is no comparison.`],
  };
};
