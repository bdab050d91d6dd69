// Peak memory: in all, or beyond a job's inputs and results.
import type { Section } from '../harness/harness.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import { sizeOn } from '../jobs/job.js';

export const memory: Section = async function* (harness) {
  if (!harness.wantsContender('lanework')) return;
  for await (const [backend, device] of harness.backends('cpu', 'gpu')) {
    const rows: Table['rows'] = [];
    for (const { job, spec } of harness.jobsFor('memory', backend)) {
      const allowed = harness.settings.backend ?? spec.backends;
      if (allowed && !allowed.includes(backend)) continue;
      const size = spec.size ?? sizeOn(job, backend);
      const label = `${job.name}: memory`;
      const { value, failure } = await harness.requiredProbe(
        label,
        'memoryUse',
        job.id,
        size,
        backend,
      );
      const remark = failure ?? spec.remark;
      if (spec.extraShare !== undefined) {
        const { inputBytes, extraBytes } = value ?? {};
        const share = ratio(extraBytes, inputBytes);
        const target = goal(share, '<', spec.extraShare, '%');
        rows.push({ job: job.name, inputBytes, extraBytes, share, goal: target, remark });
      }
      if (spec.peakMb !== undefined) {
        const peakMb = ratio(value?.peakBytes, 1e6);
        rows.push({ job: job.name, peakMb, goal: goal(peakMb, '<', spec.peakMb, ' MB'), remark });
      }
    }
    yield {
      id: `memory/${backend}`,
      title: `Memory: ${device}`,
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
