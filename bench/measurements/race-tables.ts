// The tables of the race: every time, and lanework's lead over the others.
import { type Contender, installedVersion } from '../harness/contenders.js';
import type { Backend } from '../harness/context.js';
import type { Outcome } from '../harness/outcome.js';
import type { TrialResult } from '../harness/probes/trial.js';
import { column, goal, ratio, type Table } from '../harness/table.js';
import { sizeOn, workOn } from '../jobs/job.js';
import { type Declared, soleJobDeclaring } from '../jobs/select.js';
import { describeLimits, rateColumns, type Rates, ratesOf, shareOfLimit } from './limits.js';

export type Result = Outcome<TrialResult> & Declared<'race'> & { contender: Contender };

/** The results on one back end, in Node or in Chromium. */
export interface Comparison {
  id: string;
  platform: string;
  backend: Backend;
  results: Result[];
  limits: Rates;
}

type TargetOf = (spec: Result['spec']) => number | undefined;

const withRole = ({ results }: Comparison, role: Contender['role']): Result[] =>
  results.filter(({ contender }) => contender.role === role);

export function timesTable({ id, platform, backend, results, limits }: Comparison): Table {
  const libraries = new Set(results.flatMap(({ contender }) => contender.library ?? []));
  const versions = [...libraries].map((library) => `${library} ${installedVersion(library)}`);
  return {
    id,
    title: `Race: ${platform}`,
    columns: [
      column('job'),
      column('contender'),
      column('medianMs', 'median ms'),
      column('spread', 'spread', '%'),
      ...rateColumns,
    ],
    rows: results.map(({ job, contender, value, failure }) => {
      const rates = ratesOf(workOn(job, backend), value?.medianMs);
      return {
        job: job.name,
        size: sizeOn(job, backend),
        contender: contender.name,
        role: contender.role,
        medianMs: value?.medianMs,
        spread: value?.spread,
        samples: value?.samples,
        ...rates,
        shareOfLimit: shareOfLimit(rates, limits),
        remark: failure ?? value.setup,
      };
    }),
    notes: [
      'Spread is the interquartile range over the median.',
      ...describeLimits(limits),
      ...(versions.length > 0 ? [`Peers: ${versions.join(', ')}.`] : []),
    ],
  };
}

const leadColumns = [column('job'), column('rival'), column('lead', 'lead', 'x')];

/** lanework's speed-up over the fastest of `rivals` that gave the right answer. */
function leadRows(comparison: Comparison, rivals: Result[], targetOf?: TargetOf): Table['rows'] {
  return withRole(comparison, 'subject').flatMap(({ job, spec, value }) => {
    const [best] = rivals
      .flatMap((rival) => (rival.value && rival.job === job ? rival : []))
      .sort((a, b) => a.value.medianMs - b.value.medianMs);
    if (!best) return [];
    const lead = ratio(best.value.medianMs, value?.medianMs);
    const target = targetOf?.(spec);
    return {
      job: job.name,
      rival: best.contender.name,
      lead,
      goal: target ? goal(lead, '>=', target) : undefined,
    };
  });
}

export function leadOverLoopTable(comparison: Comparison): Table {
  const loops = comparison.results.filter(({ contender }) => contender.name === 'loop');
  return {
    id: `${comparison.id}/loop`,
    title: `Lead over the plain loop: ${comparison.platform}`,
    columns: leadColumns,
    rows: leadRows(comparison, loops, ({ overLoop }) => overLoop),
  };
}

export function leadOverFastestTable(comparison: Comparison, targetOf?: TargetOf): Table {
  return {
    id: `${comparison.id}/fastest`,
    title: `Lead over the fastest correct rival: ${comparison.platform}`,
    columns: leadColumns,
    rows: leadRows(comparison, withRole(comparison, 'rival'), targetOf),
  };
}

export function copyKernelTable(comparison: Comparison): Table {
  const { id, platform, backend, limits } = comparison;
  const { bytes } = workOn(soleJobDeclaring('memoryLimit').job, backend);
  const copyMs = ratio(ratio(bytes, 1e6), limits.gbPerSecond);
  return {
    id: `${id}/copy`,
    title: `Time over that of the copy kernel: ${platform}`,
    columns: [column('job'), column('cost', 'time', 'x')],
    rows: withRole(comparison, 'subject').flatMap(({ job, spec: { timesCopy }, value }) => {
      const cost = ratio(value?.medianMs, copyMs);
      return timesCopy ? { job: job.name, cost, goal: goal(cost, '<=', timesCopy) } : [];
    }),
  };
}
