// relax in float64 against NumPy, with OpenBLAS free to use the widest vectors of this CPU.
import { attempt } from '../harness/outcome.js';
import type { Section } from '../harness/session.js';
import { column, goal, ratio } from '../harness/table.js';
import { jobSize } from '../race/jobs.js';
import { runNumpy } from '../race/numpy.js';
import { inNode } from '../race/venue.js';

export const native: Section = async function* (session) {
  const job = 'relax/float64';
  const wanted = session.wantsContender('lanework') && session.wantsContender('numpy');
  if (!wanted || !session.wantsCpu || !session.wantsJob(job)) return;
  const { sampleMs, limit } = session.settings;
  const heat = {
    job,
    size: jobSize(job, 'cpu'),
    backend: 'cpu',
    contender: 'lanework',
    sampleMs,
  } as const;
  const unpinned = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const numpy = await attempt(() => runNumpy(heat, limit * 1000, unpinned));
  const ours = await inNode(session)(heat);
  const cost = ratio(ours.value?.medianMs, numpy.value?.medianMs);
  yield {
    id: 'native',
    title: 'Against native code: CPU',
    columns: [
      column('job'),
      column('numpyMs', 'NumPy ms'),
      column('medianMs', 'lanework ms'),
      column('cost', 'time', 'x'),
    ],
    rows: [
      {
        job,
        numpyMs: numpy.value?.medianMs,
        medianMs: ours.value?.medianMs,
        cost,
        goal: numpy.value && goal(cost, '<=', 1.5),
        remark: ours.failure ?? numpy.failure ?? numpy.value?.setup,
      },
    ],
  };
};
