// lanework against NumPy. OpenBLAS runs with the widest vectors of this CPU, and on x64 also with
// the 256-bit ones that are the most that an engine gives.
import type { Section } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import type { Trial } from '../harness/probes/trial.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import { sizeOn } from '../jobs/job.js';

export const native: Section = async function* (harness) {
  const wanted = harness.wantsContender('lanework') && harness.wantsContender('numpy');
  if (!wanted || !harness.wantsCpu) return;
  const { sampleMs } = harness.settings;
  const rows: Table['rows'] = [];
  for (const { job, spec } of harness.jobsFor('native')) {
    const isProduct = spec.withFlags !== undefined;
    const engines = isProduct ? [false, true] : [false];
    const kinds: Trial['blas'][] =
      isProduct && process.arch === 'x64' ? ['AVX2', 'widest'] : ['widest'];
    const trial = { jobId: job.id, size: sizeOn(job, 'cpu'), backend: 'cpu', sampleMs } as const;
    const outcomes = await inNode(harness)(
      ...engines.map((withFlags) => ({ ...trial, contender: 'lanework', withFlags })),
      ...kinds.map((blas) => ({ ...trial, contender: 'numpy', blas })),
    );
    engines.forEach((withFlags, i) =>
      kinds.forEach((blas, j) => {
        const [ours, numpy] = [outcomes[i], outcomes[engines.length + j]];
        const cost = ratio(ours.value?.medianMs, numpy.value?.medianMs);
        const target = withFlags ? spec.withFlags : spec.timesNumpy;
        rows.push({
          job: isProduct ? `${job.name}, ${withFlags ? 'flags' : 'no flags'}, ${blas}` : job.name,
          engine: harness.engineName(withFlags),
          numpyMs: numpy.value?.medianMs,
          medianMs: ours.value?.medianMs,
          cost,
          goal: numpy.value && target ? goal(cost, '<=', target) : undefined,
          remark: ours.failure ?? numpy.failure ?? `${ours.value?.setup}; ${numpy.value?.setup}`,
        });
      }),
    );
  }
  yield {
    id: 'native',
    title: 'Against native code: CPU',
    columns: [
      column('job'),
      column('engine'),
      column('numpyMs', 'NumPy ms'),
      column('medianMs', 'lanework ms'),
      column('cost', 'time', 'x'),
    ],
    rows,
  };
};
