// Every contender on every job, and lanework's lead over the fastest correct rival.
import { availableParallelism } from 'node:os';
import type { Backend } from '../harness/context.js';
import type { Outcome } from '../harness/outcome.js';
import type { Section, Session } from '../harness/session.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import { openChromium } from '../race/browser.js';
import type { HeatResult } from '../race/heat.js';
import { type JobName, jobSize, raceJobs } from '../race/jobs.js';
import { copyLimit, describeLimits, matmulLimit, rateOf } from '../race/limits.js';
import { type Contender, installedVersion, installPeers, roster } from '../race/roster.js';
import { inNode, type Venue } from '../race/venue.js';

type Targets = Partial<Record<JobName, number>>;

const overFastestRival: Record<Backend, Targets> = {
  cpu: { lookup: 5, argmin: 6, scan: 3.5, compact: 20, matmul: 1.3, relax: 1.6, wave: 8 },
  gpu: { lookup: 3, argmin: 1.5, scan: 15, compact: 3, matmul: 1.2, relax: 1.1 },
};
const overLoop: Targets = { lookup: 6, argmin: 10, scan: 3.5, compact: 20, matmul: 30 };
const timesCopyKernel: Targets = { lookup: 2, argmin: 4.5, scan: 4.5, compact: 4.5 };

type Finish = Outcome<HeatResult> & { job: JobName; contender: Contender };
type Meeting = { id: string; place: string; backend: Backend; finishes: Finish[] };

function entrants(session: Session, backend: Backend): Contender[] {
  const field = roster.filter(
    ({ name, backends }) => backends.includes(backend) && session.wantsContender(name),
  );
  if (field.some(({ library }) => library)) installPeers();
  return field;
}

const chosenJobs = (session: Session): JobName[] => raceJobs.filter((job) => session.wantsJob(job));

async function runAll(
  session: Session,
  venue: Venue,
  backend: Backend,
  field: Contender[],
): Promise<Finish[]> {
  const { sampleMs } = session.settings;
  const finishes: Finish[] = [];
  for (const job of chosenJobs(session)) {
    const size = jobSize(job, backend);
    for (const contender of field) {
      const outcome = await venue({ job, size, backend, contender: contender.name, sampleMs });
      finishes.push({ ...outcome, job, contender });
    }
  }
  return finishes;
}

const resultOf = (finishes: Finish[], job: JobName, name: string): HeatResult | undefined =>
  finishes.find((finish) => finish.job === job && finish.contender.name === name)?.value;

async function measureLimits(session: Session, venue: Venue, { backend, finishes }: Meeting) {
  const { sampleMs } = session.settings;
  const ours = finishes.filter(({ contender }) => contender.role === 'subject');
  const copied = resultOf(ours, 'copy', 'lanework');
  let copy = copied && rateOf(copied);
  if (ours.some(({ value }) => value?.bytes)) copy ??= await copyLimit(venue, backend, sampleMs);
  const multiplies = backend === 'cpu' && ours.some(({ value }) => value?.flops);
  return {
    copy,
    matmul: multiplies ? await matmulLimit(venue, availableParallelism(), sampleMs) : undefined,
  };
}

function timesTable(
  { id, place, backend, finishes }: Meeting,
  copy?: number,
  matmul?: number,
): Table {
  const libraries = new Set(finishes.flatMap(({ contender }) => contender.library ?? []));
  const versions = [...libraries].map((library) => `${library} ${installedVersion(library)}`);
  return {
    id,
    title: `Race: ${place}`,
    columns: [
      column('job'),
      column('contender'),
      column('medianMs', 'median ms'),
      column('spread', 'spread', '%'),
      column('gbPerSecond', 'GB/s'),
      column('gflopPerSecond', 'GFLOP/s'),
      column('shareOfLimit', 'of limit', '%'),
    ],
    rows: finishes.map(({ job, contender, value, failure }) => ({
      job,
      size: jobSize(job, backend),
      contender: contender.name,
      role: contender.role,
      medianMs: value?.medianMs,
      spread: value?.spread,
      samples: value?.samples,
      gbPerSecond: value?.bytes && rateOf(value),
      gflopPerSecond: value?.flops && rateOf(value),
      shareOfLimit: value && ratio(rateOf(value), value.bytes ? copy : matmul),
      remark: failure ?? value.setup,
    })),
    notes: [
      'Spread is the interquartile range over the median.',
      ...describeLimits(copy, matmul),
      ...(versions.length > 0 ? [`Peers: ${versions.join(', ')}.`] : []),
    ],
  };
}

const ourJobs = ({ finishes }: Meeting): JobName[] =>
  finishes.filter(({ contender }) => contender.role === 'subject').map(({ job }) => job);

function leadTable(
  meeting: Meeting,
  id: string,
  over: string,
  rivals: Finish[],
  targets: Targets,
): Table {
  const rows = ourJobs(meeting).flatMap((job) => {
    const [best] = rivals
      .flatMap(({ value, ...finish }) =>
        value && finish.job === job ? { ...finish, ...value } : [],
      )
      .sort((a, b) => a.medianMs - b.medianMs);
    if (!best) return [];
    const lead = ratio(best.medianMs, resultOf(meeting.finishes, job, 'lanework')?.medianMs);
    const target = targets[job];
    return {
      job,
      rival: best.contender.name,
      lead,
      goal: target ? goal(lead, '>=', target) : undefined,
    };
  });
  return {
    id: `${meeting.id}/${id}`,
    title: `Lead over ${over}: ${meeting.place}`,
    columns: [column('job'), column('rival'), column('lead', 'lead', 'x')],
    rows,
  };
}

function copyKernelTable(meeting: Meeting, copyRate?: number): Table {
  const copyMs = ratio((8 * jobSize('copy', 'gpu')) / 1e6, copyRate);
  return {
    id: `${meeting.id}/copy`,
    title: `Time over that of the copy kernel: ${meeting.place}`,
    columns: [column('job'), column('cost', 'time', 'x')],
    rows: ourJobs(meeting).flatMap((job) => {
      const cost = ratio(resultOf(meeting.finishes, job, 'lanework')?.medianMs, copyMs);
      const target = timesCopyKernel[job];
      return target ? { job, cost, goal: goal(cost, '<=', target) } : [];
    }),
  };
}

const rivalsOf = ({ finishes }: Meeting): Finish[] =>
  finishes.filter(({ contender }) => contender.role === 'rival');

export const race: Section = async function* (session) {
  if (chosenJobs(session).length === 0) return;
  const venue = inNode(session);
  for await (const [backend, place] of session.places('cpu', 'gpu')) {
    const finishes = await runAll(session, venue, backend, entrants(session, backend));
    const meeting = { id: `race/${backend}`, place: `Node, ${place}`, backend, finishes };
    const { copy, matmul } = await measureLimits(session, venue, meeting);
    const rivals = rivalsOf(meeting);
    const loops = rivals.filter(({ contender }) => contender.name === 'loop');
    yield timesTable(meeting, copy, matmul);
    yield backend === 'cpu'
      ? leadTable(meeting, 'loop', 'the plain loop', loops, overLoop)
      : copyKernelTable(meeting, copy);
    if (rivals.length > loops.length) {
      yield leadTable(
        meeting,
        'fastest',
        'the fastest correct rival',
        rivals,
        overFastestRival[backend],
      );
    }
  }
};

export const browser: Section = async function* (session) {
  if (chosenJobs(session).length === 0 || !session.wantsCpu) return;
  const field = entrants(session, 'cpu').filter(({ role }) => role !== 'reference');
  const { venue, version, close } = await openChromium(
    session,
    field.map(({ name }) => name),
  );
  try {
    const finishes = await runAll(session, venue, 'cpu', field);
    const meeting = {
      id: 'browser',
      place: `Chromium ${version}, CPU`,
      backend: 'cpu',
      finishes,
    } as const;
    const { copy, matmul } = await measureLimits(session, venue, meeting);
    yield timesTable(meeting, copy, matmul);
    yield leadTable(meeting, 'fastest', 'the fastest correct rival', rivalsOf(meeting), {});
  } finally {
    await close();
  }
};
