// Small work, start-up and idling: the ways in which going parallel makes a program slower.
import { availableParallelism } from 'node:os';
import type { ContextOptions } from 'lanework';
import type { Outcome } from '../harness/outcome.js';
import type { Section, Session } from '../harness/session.js';
import { column, type Goal, goal, ratio, type Table } from '../harness/table.js';
import { summarise } from '../harness/timing.js';
import type { JobName } from '../race/jobs.js';
import { inNode } from '../race/venue.js';

type Rows = Table['rows'];

function time(
  session: Session,
  job: JobName,
  size: number,
  contender: string,
  options?: ContextOptions,
) {
  const sampleMs = session.settings.sampleMs / 2;
  return inNode(session)({ job, size, backend: 'cpu', contender, sampleMs, options });
}

async function smallLookups(session: Session): Promise<Table> {
  const rows: Rows = [];
  for (let n = 4096; n <= 2 ** 22; n *= n < 2 ** 16 ? 2 : 4) {
    const loop = await time(session, 'lookup', n, 'loop');
    const ours = await time(session, 'lookup', n, 'lanework', {});
    const [loopUs, laneworkUs] = [loop, ours].map(({ value }) => value && 1000 * value.medianMs);
    const speedUp = ratio(loopUs, laneworkUs);
    rows.push({
      job: `lookup of ${n}`,
      loopUs,
      laneworkUs,
      speedUp,
      goal: goal(speedUp, '>=', 1),
      remark: ours.failure,
    });
  }
  return {
    id: 'overhead/lookup',
    title: 'out.assign(expr); await cx.finish(), with default options',
    columns: [
      column('job'),
      column('loopUs', 'loop µs'),
      column('laneworkUs', 'lanework µs'),
      column('speedUp', 'speed-up', 'x'),
    ],
    rows,
  };
}

function figure(
  job: string,
  { value, failure }: Outcome<number | undefined>,
  unit: string,
  relation?: Goal['relation'],
  target = 0,
): Rows[0] {
  const shown = unit === '%' && value !== undefined ? 100 * value : value;
  return {
    job,
    value: shown,
    unit: unit.trim(),
    goal: relation && goal(value, relation, target, unit),
    remark: failure,
  };
}

async function replay(session: Session): Promise<Rows> {
  const rows: Rows = [];
  for await (const [backend, place] of session.places('cpu', 'gpu')) {
    if (backend === 'cpu') {
      const cost = await session.probeOurs(
        'replay',
        'replayMicroseconds',
        session.settings.sampleMs,
      );
      rows.push(figure('replay of a small plan', cost, ' µs', '<', 2));
      continue;
    }
    const calls = await session.probeOurs('replay', 'replayDeviceCalls');
    const count = (key: 'created' | 'submits') =>
      calls.value ? { value: calls.value[key] } : calls;
    rows.push(figure(`objects created by 1,000 replays, ${place}`, count('created'), '', '<=', 0));
    rows.push(figure(`submits for 1,000 replays, ${place}`, count('submits'), '', '<=', 100));
  }
  return rows;
}

async function startUp(session: Session): Promise<Rows> {
  async function median(options: ContextOptions): Promise<Outcome<number>> {
    const samples = [];
    while (samples.length < 7) {
      const outcome = await session.probeOurs('start-up', 'firstResultMs', options);
      if (outcome.value === undefined) return outcome;
      samples.push(outcome.value);
    }
    return { value: summarise(samples).medianMs };
  }
  return [
    figure(
      "import to first result, backend: 'cpu'",
      await median({ backend: 'cpu' }),
      ' ms',
      '<',
      50,
    ),
    figure('import to first result, default options', await median({}), ' ms'),
  ];
}

async function idle(session: Session): Promise<Rows> {
  return [
    figure(
      'a core used by an idle context',
      await session.probeOurs('idle', 'idleCpuShare'),
      '%',
      '<',
      0.01,
    ),
  ];
}

async function crowded(session: Session): Promise<Rows> {
  const cores = availableParallelism();
  const rows: Rows = [];
  for (const [job, size] of [
    ['lookup', 2 ** 20],
    ['relax', 700],
  ] as const) {
    const matched = await time(session, job, size, 'lanework', { backend: 'cpu', threads: cores });
    const over = await time(session, job, size, 'lanework', { backend: 'cpu', threads: 4 * cores });
    const value = ratio(over.value?.medianMs, matched.value?.medianMs);
    rows.push(
      figure(
        `time of ${job} with ${4 * cores} threads on ${cores} cores`,
        { value },
        'x',
        '<=',
        1.5,
      ),
    );
  }
  return rows;
}

export const overhead: Section = async function* (session) {
  if (!session.wantsContender('lanework')) return;
  if (session.wantsCpu && session.wantsJob('lookup')) yield await smallLookups(session);
  const rows: Rows = [];
  const checks = session.wantsCpu
    ? { replay, 'start-up': startUp, idle, threads: crowded }
    : { replay };
  for (const [name, check] of Object.entries(checks)) {
    if (session.wantsJob(name)) rows.push(...(await check(session)));
  }
  yield {
    id: 'overhead/fixed',
    title: 'Fixed costs',
    columns: [column('job'), column('value'), column('unit', '')],
    rows,
  };
};
