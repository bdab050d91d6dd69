// Every contender on every job, in Node and in Chromium.
import { openChromium } from '../harness/chromium.js';
import { type Contender, contenders, installPeers, takesPart } from '../harness/contenders.js';
import type { Backend } from '../harness/context.js';
import type { Harness, Section } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import type { RunTrials } from '../harness/rounds.js';
import type { Table } from '../harness/table.js';
import { sizeOn, workOn } from '../jobs/job.js';
import { arithmeticLimit, memoryLimit, type Rates, ratesOf } from './limits.js';
import {
  type Comparison,
  copyKernelTable,
  leadOverFastestTable,
  leadOverLoopTable,
  type Result,
  timesTable,
} from './race-tables.js';

/** Installs the peers too, if any is chosen. */
function chosenContenders(harness: Harness, backend: Backend): Contender[] {
  const chosen = contenders.filter(
    ({ name, backends }) => backends.includes(backend) && harness.wantsContender(name),
  );
  if (chosen.some(({ library }) => library)) installPeers();
  return chosen;
}

/** Measures only the limits that lanework's results are compared with. */
async function measureLimits(
  run: RunTrials,
  backend: Backend,
  sampleMs: number,
  results: Result[],
): Promise<Rates> {
  const ours = results.filter(({ contender, value }) => contender.role === 'subject' && value);
  const needs = (kind: 'bytes' | 'flops') => ours.some(({ job }) => workOn(job, backend)[kind]);
  const copy = ours.find(({ job }) => job.measurements.memoryLimit);
  const limits: Rates = {};
  if (copy)
    limits.gbPerSecond = ratesOf(workOn(copy.job, backend), copy.value?.medianMs).gbPerSecond;
  else if (needs('bytes')) limits.gbPerSecond = await memoryLimit(run, backend, sampleMs);
  if (backend === 'cpu' && needs('flops'))
    limits.gflopPerSecond = await arithmeticLimit(run, sampleMs);
  return limits;
}

async function runJobs(
  harness: Harness,
  run: RunTrials,
  backend: Backend,
  chosen: Contender[],
  withFlags = false,
): Promise<Result[]> {
  const { sampleMs } = harness.settings;
  const results: Result[] = [];
  for (const { job, spec } of harness.jobsFor('race', backend)) {
    if (withFlags && !spec.withFlags) continue;
    const trial = { jobId: job.id, size: sizeOn(job, backend), backend, sampleMs, withFlags };
    const field = chosen.filter((contender) => takesPart(contender, spec.peers));
    const outcomes = await run(...field.map(({ name }) => ({ ...trial, contender: name })));
    results.push(...outcomes.map((outcome, i) => ({ ...outcome, job, spec, contender: field[i] })));
  }
  return results;
}

async function runAll(
  harness: Harness,
  run: RunTrials,
  backend: Backend,
  chosen: Contender[],
): Promise<Pick<Comparison, 'backend' | 'results' | 'limits'>> {
  const results = await runJobs(harness, run, backend, chosen);
  const limits = await measureLimits(run, backend, harness.settings.sampleMs, results);
  return { backend, results, limits };
}

/** The rivals run in the same Node, with no flags. */
async function* raceWithFlags(harness: Harness): AsyncIterable<Table> {
  const chosen = chosenContenders(harness, 'cpu').filter(({ role }) => role !== 'reference');
  const results = await runJobs(harness, inNode(harness), 'cpu', chosen, true);
  const platform = `${harness.engineName(true)}, CPU`;
  const comparison: Comparison = {
    id: 'race/flags',
    platform,
    backend: 'cpu',
    results,
    limits: {},
  };
  yield timesTable(comparison);
  if (chosen.some(({ library }) => library))
    yield leadOverFastestTable(comparison, ({ withFlags }) => withFlags?.overFastest);
}

export const race: Section = async function* (harness) {
  if (harness.jobsFor('race').length === 0) return;
  for await (const [backend, device] of harness.backends('cpu', 'gpu')) {
    const chosen = chosenContenders(harness, backend);
    const measured = await runAll(harness, inNode(harness), backend, chosen);
    const comparison = {
      id: `race/${backend}`,
      platform: `${harness.engineName()}, ${device}`,
      ...measured,
    };
    yield timesTable(comparison);
    yield backend === 'cpu' ? leadOverLoopTable(comparison) : copyKernelTable(comparison);
    if (chosen.some(({ library }) => library)) {
      yield leadOverFastestTable(comparison, ({ overFastest }) => overFastest?.[backend]);
    }
    if (backend === 'cpu') yield* raceWithFlags(harness);
  }
};

export const browser: Section = async function* (harness) {
  if (harness.jobsFor('race').length === 0 || !harness.wantsCpu) return;
  const chosen = chosenContenders(harness, 'cpu').filter(({ role }) => role !== 'reference');
  const names = chosen.map(({ name }) => name);
  const { run, version, close } = await openChromium(harness, names);
  try {
    const measured = await runAll(harness, run, 'cpu', chosen);
    const comparison = { id: 'browser', platform: `Chromium ${version}, CPU`, ...measured };
    yield timesTable(comparison);
    yield leadOverFastestTable(comparison);
  } finally {
    await close();
  }
};
