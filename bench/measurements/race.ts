// Every contender on every job, in Node and in Chromium.
import { openChromium } from '../harness/chromium.js';
import { type Contender, contenders, installPeers } from '../harness/contenders.js';
import type { Backend } from '../harness/context.js';
import type { Harness, Section } from '../harness/harness.js';
import { inNode } from '../harness/node.js';
import type { RunTrial } from '../harness/probes/trial.js';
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
  run: RunTrial,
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

async function runAll(
  harness: Harness,
  run: RunTrial,
  backend: Backend,
  chosen: Contender[],
): Promise<Pick<Comparison, 'backend' | 'results' | 'limits'>> {
  const { sampleMs } = harness.settings;
  const results: Result[] = [];
  for (const { job, spec } of harness.jobsFor('race', backend)) {
    const trial = { jobId: job.id, size: sizeOn(job, backend), backend, sampleMs };
    for (const contender of chosen) {
      const outcome = await run({ ...trial, contender: contender.name });
      results.push({ ...outcome, job, spec, contender });
    }
  }
  return { backend, results, limits: await measureLimits(run, backend, sampleMs, results) };
}

export const race: Section = async function* (harness) {
  if (harness.jobsFor('race').length === 0) return;
  for await (const [backend, device] of harness.backends('cpu', 'gpu')) {
    const chosen = chosenContenders(harness, backend);
    const measured = await runAll(harness, inNode(harness), backend, chosen);
    const comparison = { id: `race/${backend}`, platform: `Node, ${device}`, ...measured };
    yield timesTable(comparison);
    yield backend === 'cpu' ? leadOverLoopTable(comparison) : copyKernelTable(comparison);
    if (chosen.some(({ library }) => library)) {
      yield leadOverFastestTable(comparison, ({ overFastest }) => overFastest?.[backend]);
    }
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
