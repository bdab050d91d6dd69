// What each job asks of a GPU's memory, for lanework's hardware rows and for the WebGPU peers.
import { pathToFileURL } from 'node:url';
import { contenders, installPeers, peersPath } from '../harness/contenders.js';
import { Harness, type Section } from '../harness/harness.js';
import type { Outcome } from '../harness/outcome.js';
import { column, goal, type Table } from '../harness/table.js';
import { countBounds, type Counts } from '../jobs/support/counts.js';

/** An instrumented shader is many times slower than the real one, and its time is no result. */
const LIMIT_FACTOR = 20;

const headings: Record<keyof Counts, string> = {
  footprint: 'footprint',
  sectors: 'sectors',
  dispatches: 'dispatches',
  workgroups: 'workgroups',
  bankConflicts: 'bank conflicts',
};

const notes = [
  'These are counts, not times. They model a GPU with warps of 32, whatever the adapter.',
  'Footprint and sectors are bytes over the least that the job needs. docs/counters.md defines them.',
  "A peer's copies, read-backs and work on the host are not counted, and nor are lanework's.",
];

export const counts: Section = async function* (harness) {
  const { settings } = harness;
  const jobs = harness.jobsFor('counts', 'gpu');
  const wantsGpu = settings.backend?.includes('gpu') ?? true;
  if (jobs.length === 0 || !wantsGpu || !(await harness.adapterName())) return;
  const peers = contenders
    .filter(({ library, backends }) => library && backends.includes('gpu'))
    .map(({ name }) => name)
    .filter((name) => harness.wantsContender(name));
  if (peers.length > 0) installPeers();
  const patient = new Harness({ ...settings, limit: LIMIT_FACTOR * settings.limit });

  const ofPeers = new Map<string, Outcome<Counts>>();
  for (const { job, spec } of jobs) {
    for (const peer of spec.withoutPeers ? [] : peers) {
      const label = `${job.name}: ${peer}`;
      const url = pathToFileURL(peersPath(`${peer}.js`)).href;
      ofPeers.set(label, await patient.probe(label, 'peerCounts', job.id, url));
    }
  }
  const peerFailures = [...ofPeers].flatMap(([label, { failure }]) =>
    failure ? `${label}: ${failure}` : [],
  );

  for (const row of ['discrete', 'integrated'] as const) {
    const rows: Table['rows'] = [];
    for (const { job, spec } of jobs) {
      const label = `${job.name}: counts, ${row} row`;
      const ours = harness.wantsContender('lanework')
        ? harness.require(label, await patient.probe(label, 'laneworkCounts', job.id, row))
        : undefined;
      for (const { name, relation, target } of countBounds(spec, row)) {
        const theirs = peers.map((peer) => [
          peer,
          ofPeers.get(`${job.name}: ${peer}`)?.value?.[name],
        ]);
        rows.push({
          job: `${job.name}, ${headings[name]}`,
          ...Object.fromEntries(theirs),
          lanework: ours?.value?.[name],
          goal: ours && goal(ours.value?.[name], relation, target, ''),
          remark: ours?.failure,
        });
      }
    }
    yield {
      id: `counts/${row}`,
      title: `Counts, not times: lanework under its ${row} row`,
      columns: ['job', ...peers, 'lanework'].map((key) => column(key)),
      rows,
      notes: [...notes, ...peerFailures],
    };
  }
};
