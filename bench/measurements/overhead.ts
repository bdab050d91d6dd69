// Small work, start-up and idling: the ways in which going parallel makes a program slower.
import { availableParallelism } from 'node:os';
import type { ContextOptions } from 'lanework';
import type { Harness, Section } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import type { Outcome } from '../harness/outcome.js';
import type { Trial } from '../harness/probes/trial.js';
import { column, type Goal, goal, ratio, type Table } from '../harness/table.js';
import { summarise } from '../harness/timing.js';
import { jobsDeclaring, soleJobDeclaring } from '../jobs/select.js';
import { smallSizesTable } from './small-sizes.js';

type Rows = Table['rows'];

/** Start-up runs no job, so its target is here. */
const START_UP_MS = 50;

function row(
  label: string,
  { value, failure }: Outcome<number | undefined>,
  unit: string,
  relation?: Goal['relation'],
  target = 0,
): Rows[0] {
  const shown = unit === '%' && value !== undefined ? 100 * value : value;
  return {
    job: label,
    value: shown,
    unit: unit.trim(),
    goal: relation && goal(value, relation, target, unit),
    remark: failure,
  };
}

async function replay(harness: Harness): Promise<Rows> {
  const { job, spec } = soleJobDeclaring('replay');
  const { sampleMs } = harness.settings;
  const rows: Rows = [];
  for await (const [backend, device] of harness.backends('cpu', 'gpu')) {
    if (backend === 'cpu') {
      const cost = await harness.requiredProbe(
        'replay',
        'replayMicroseconds',
        job.id,
        spec.size,
        sampleMs,
      );
      rows.push(row('replay of a small plan', cost, ' µs', '<', spec.microseconds));
      continue;
    }
    const calls = await harness.requiredProbe('replay', 'replayDeviceCalls', job.id, spec.size);
    const count = (key: 'created' | 'submits') =>
      calls.value ? { value: calls.value[key] } : calls;
    const replays = `1,000 replays, ${device}`;
    rows.push(
      row(`objects created by ${replays}`, count('created'), '', '<=', spec.objectsCreated),
      row(`submits for ${replays}`, count('submits'), '', '<=', spec.submits),
    );
  }
  return rows;
}

async function hostLoops(harness: Harness): Promise<Rows> {
  const { sampleMs } = harness.settings;
  const rows: Rows = [];
  for (const { job, spec } of harness.jobsFor('perRound')) {
    const trial: Trial = {
      jobId: job.id,
      size: job.sizes.full,
      backend: 'cpu',
      contender: 'lanework',
      sampleMs,
    };
    const [{ value, failure }] = await inNode(harness)(trial);
    const cost = value ? { value: (1000 * value.medianMs) / spec.rounds } : { failure };
    rows.push(row(`a round of ${job.name}`, cost, ' µs', '<=', spec.microseconds));
  }
  return rows;
}

async function startUp(harness: Harness): Promise<Rows> {
  async function median(options: ContextOptions): Promise<Outcome<number>> {
    const samples = [];
    while (samples.length < 7) {
      const outcome = await harness.requiredProbe('start-up', 'firstResultMs', options);
      if (outcome.value === undefined) return outcome;
      samples.push(outcome.value);
    }
    return { value: summarise(samples).medianMs };
  }
  const onCpu = await median({ backend: 'cpu' });
  return [
    row("import to first result, backend: 'cpu'", onCpu, ' ms', '<', START_UP_MS),
    row('import to first result, default options', await median({}), ' ms'),
  ];
}

async function idle(harness: Harness): Promise<Rows> {
  const { job, spec } = soleJobDeclaring('idle');
  const share = await harness.requiredProbe('idle', 'idleCpuShare', job.id, spec.size);
  return [row('a core used by an idle context', share, '%', '<', spec.coreShare)];
}

async function oversubscription(harness: Harness): Promise<Rows> {
  const cores = availableParallelism();
  const rows: Rows = [];
  for (const { job, spec } of jobsDeclaring('threads')) {
    const trial = (threads: number): Trial => ({
      jobId: job.id,
      size: spec.size,
      backend: 'cpu',
      contender: 'lanework',
      sampleMs: harness.settings.sampleMs / 2,
      options: { backend: 'cpu', threads },
    });
    const [matched, over] = await inNode(harness)(trial(cores), trial(4 * cores));
    const value = ratio(over.value?.medianMs, matched.value?.medianMs);
    const label = `time of ${job.name} with ${4 * cores} threads on ${cores} cores`;
    rows.push(row(label, { value }, 'x', '<=', spec.slowdown));
  }
  return rows;
}

export const overhead: Section = async function* (harness) {
  if (!harness.wantsContender('lanework')) return;
  if (harness.wantsCpu) {
    for (const declared of harness.jobsFor('smallSizes'))
      yield await smallSizesTable(harness, declared);
  }
  const rows: Rows = [];
  const costs = harness.wantsCpu
    ? { replay, 'start-up': startUp, idle, threads: oversubscription }
    : { replay };
  for (const [name, measureCost] of Object.entries(costs)) {
    if (harness.wantsJob(name)) rows.push(...(await measureCost(harness)));
  }
  if (harness.wantsCpu) rows.push(...(await hostLoops(harness)));
  yield {
    id: 'overhead/fixed',
    title: 'Fixed costs',
    columns: [column('job'), column('value'), column('unit', '')],
    rows,
  };
};
