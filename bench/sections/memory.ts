// The memory that kernels take beyond their inputs and results.
import type { Section } from '../harness/session.js';
import { column, goal, ratio, type Table } from '../harness/table.js';

const streamingJobs = ['lookup', 'argmin', 'scan', 'compact'] as const;
const DISCS = 20_000;

export const memory: Section = async function* (session) {
  if (!session.wantsContender('lanework')) return;
  for await (const [backend, place] of session.places('cpu', 'gpu')) {
    const rows: Table['rows'] = [];
    for (const job of streamingJobs.filter((name) => session.wantsJob(name))) {
      const { value, failure } = await session.probeOurs(
        `${job}: memory`,
        'extraBytes',
        job,
        backend,
      );
      const share = ratio(value?.extraBytes, value?.inputBytes);
      rows.push({ job, ...value, share, goal: goal(share, '<', 0.05, '%'), remark: failure });
    }
    // So many pairs take a software adapter too long, so the GPU runs them only when it is named.
    if (session.wantsJob('collisions') && (backend === 'cpu' || session.settings.backend)) {
      const { value, failure } = await session.probeOurs(
        'collisions: memory',
        'collisionsPeakBytes',
        DISCS,
        backend,
      );
      const peakMb = ratio(value, 1e6);
      rows.push({
        job: 'collisions',
        peakMb,
        goal: goal(peakMb, '<', 10, ' MB'),
        remark: failure ?? `${DISCS} discs`,
      });
    }
    yield {
      id: `memory/${backend}`,
      title: `Memory: ${place}`,
      columns: [
        column('job'),
        column('inputBytes', 'input bytes'),
        column('extraBytes', 'extra bytes'),
        column('share', 'of input', '%'),
        column('peakMb', 'peak MB'),
      ],
      rows,
    };
  }
};
