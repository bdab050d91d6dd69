// lanework against NumPy, with OpenBLAS free to use the widest vectors of this CPU.
import type { Section } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import { runNumpy } from '../harness/numpy.js';
import { attempt } from '../harness/outcome.js';
import type { Trial } from '../harness/probes/trial.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import { sizeOn } from '../jobs/job.js';

export const native: Section = async function* (harness) {
  const wanted = harness.wantsContender('lanework') && harness.wantsContender('numpy');
  if (!wanted || !harness.wantsCpu) return;
  const { sampleMs, limit } = harness.settings;
  const unpinned = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const rows: Table['rows'] = [];
  for (const { job, spec } of harness.jobsFor('native')) {
    const size = sizeOn(job, 'cpu');
    const trial: Trial = { jobId: job.id, size, backend: 'cpu', contender: 'lanework', sampleMs };
    const numpy = await attempt(() => runNumpy(trial, limit * 1000, unpinned));
    const ours = await inNode(harness)(trial);
    const cost = ratio(ours.value?.medianMs, numpy.value?.medianMs);
    rows.push({
      job: job.name,
      numpyMs: numpy.value?.medianMs,
      medianMs: ours.value?.medianMs,
      cost,
      goal: numpy.value && goal(cost, '<=', spec.timesNumpy),
      remark: ours.failure ?? numpy.failure ?? numpy.value?.setup,
    });
  }
  yield {
    id: 'native',
    title: 'Against native code: CPU',
    columns: [
      column('job'),
      column('numpyMs', 'NumPy ms'),
      column('medianMs', 'lanework ms'),
      column('cost', 'time', 'x'),
    ],
    rows,
  };
};
