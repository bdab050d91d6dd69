// A job's counts and their targets, for the benchmark and for the tests alike.
import type { Context, KernelCounters } from 'lanework';
import type { Job, Size } from '../job.js';
import type { CountTargets } from '../measurements.js';
import { verify } from './check.js';

export type Counts = Required<CountTargets>;
export type PolicyRow = 'discrete' | 'integrated';

export const countedSize = ({ measurements, sizes }: Job): Size =>
  measurements.counts?.size ?? sizes.full;

export function totalCounts(job: Job, dispatches: readonly KernelCounters[]): Counts {
  const least = job.work!(countedSize(job)).bytes!;
  const each = (name: keyof KernelCounters): number[] => dispatches.map((one) => one[name]);
  const overLeast = (bytes: number[]): number => bytes.reduce((a, b) => a + b, 0) / least;
  return {
    footprint: overLeast(each('footprint')),
    sectors: overLeast(each('sectors')),
    dispatches: dispatches.length,
    workgroups: Math.max(0, ...each('workgroups')),
    bankConflicts: Math.max(1, ...each('bankConflicts')),
  };
}

/**
 * Counts a job on a GPU context, and checks its answer. Of several runs it takes the one with the
 * fewest sectors, since the work of a look-back depends on which workgroup comes first.
 */
export async function countJob(cx: Context, job: Job, runs = 1): Promise<Counts> {
  await job.load?.();
  const problem = job.create(countedSize(job));
  const runner = problem.lanework(cx);
  const all: Counts[] = [];
  while (all.length < runs) {
    const { kernels } = await cx.profile(() => runner.run(), { counters: true });
    const dispatches = kernels.map(({ name, counters }) => {
      if (!counters) throw new Error(`${name} ran on the CPU`);
      return counters;
    });
    // A simulation's later runs go on from the first, which is the one that the loop gives.
    if (all.length === 0) await verify(problem, await runner.read());
    all.push(totalCounts(job, dispatches));
  }
  return all.reduce((best, counts) => (counts.sectors < best.sectors ? counts : best));
}

export interface CountBound {
  name: keyof Counts;
  relation: '<=' | '>=';
  target: number;
}

/** A job declares the discrete row's targets. The integrated row may be a tenth worse. */
export function countBounds(targets: CountTargets, row: PolicyRow): CountBound[] {
  const slack = row === 'discrete' ? 1 : 1.1;
  const names = ['footprint', 'sectors', 'dispatches', 'workgroups', 'bankConflicts'] as const;
  return names.flatMap((name): CountBound | [] => {
    const target = targets[name];
    if (target === undefined) return [];
    if (name === 'workgroups') return { name, relation: '>=', target: Math.ceil(target / slack) };
    const most = Number((target * slack).toFixed(3));
    return { name, relation: '<=', target: name === 'dispatches' ? Math.floor(most) : most };
  });
}
