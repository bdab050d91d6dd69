// Whole programs against their plain loops.
import type { Section } from '../harness/harness.js';
import { speedUpColumns, speedUpRow } from './speed-up.js';

export const workloads: Section = async function* (harness) {
  for await (const [backend, device] of harness.backends('cpu')) {
    const rows = [];
    for (const { job, spec } of harness.jobsFor('workloads', backend)) {
      rows.push(await speedUpRow(harness, job, backend, spec.speedUp));
    }
    yield {
      id: `workloads/${backend}`,
      title: `Workloads: ${device}`,
      columns: speedUpColumns,
      rows,
      notes: [
        'Masks and images are uniform noise, on which a loop with a branch is at its slowest.',
      ],
    };
  }
};
