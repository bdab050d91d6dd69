// Each example against its plain loop. Every part of an example must meet the example's target.
import type { Section } from '../harness/session.js';
import { goal } from '../harness/table.js';
import { exampleOf, workloads as all } from '../workloads/index.js';
import { duel, duelColumns, judgesDuels } from './duel.js';

const usualTarget = 2;
const targets: Record<string, number> = {
  'point-cloud': 3,
  relax: 10,
  'lazy-table': 1.5,
  centroids: 1.5,
  expand: 1.5,
  'k-means': 1.5,
  ensemble: 1.5,
};

export const workloads: Section = async function* (session) {
  for await (const [backend, place] of session.places('cpu')) {
    const rows = [];
    for (const { name, cpuOnly } of all) {
      if (!session.wantsJob(name) || (cpuOnly && backend === 'gpu')) continue;
      const row = await duel(session, name, { workload: name }, backend);
      const target = targets[exampleOf(name)] ?? usualTarget;
      rows.push({
        ...row,
        goal: judgesDuels(session, backend) ? goal(row.speedUp, '>=', target) : undefined,
      });
    }
    yield {
      id: `workloads/${backend}`,
      title: `Workloads: ${place}`,
      columns: duelColumns,
      rows,
      notes: [
        'Masks and images are uniform noise, on which a loop with a branch is at its slowest.',
      ],
    };
  }
};
