// The roofline: the rates that no kernel can beat on this machine, measured in the same run.
import { availableParallelism } from 'node:os';
import type { Backend } from '../harness/context.js';
import type { RunTrials } from '../harness/rounds.js';
import { column, formatNumber, ratio } from '../harness/table.js';
import { sizeOn, type Work, workOn } from '../jobs/job.js';
import { soleJobDeclaring } from '../jobs/select.js';

export interface Rates {
  gbPerSecond?: number;
  gflopPerSecond?: number;
}

export const ratesOf = ({ bytes, flops }: Work, ms: number | undefined): Rates => ({
  gbPerSecond: ratio(bytes && bytes / 1e6, ms),
  gflopPerSecond: ratio(flops && flops / 1e6, ms),
});

/** Work with both bytes and flops is held to the limit that it comes nearer to. */
export function shareOfLimit(rates: Rates, limits: Rates): number | undefined {
  const ofMemory = ratio(rates.gbPerSecond, limits.gbPerSecond);
  const ofArithmetic = ratio(rates.gflopPerSecond, limits.gflopPerSecond);
  if (rates.gbPerSecond === undefined) return ofArithmetic;
  return ofMemory && Math.max(ofMemory, ofArithmetic ?? 0);
}

/** In GB/s, on all threads or on the adapter. */
export async function memoryLimit(
  run: RunTrials,
  backend: Backend,
  sampleMs: number,
): Promise<number | undefined> {
  const { job } = soleJobDeclaring('memoryLimit');
  const size = sizeOn(job, backend);
  const [{ value }] = await run({ jobId: job.id, size, backend, contender: 'lanework', sampleMs });
  return ratesOf(workOn(job, backend), value?.medianMs).gbPerSecond;
}

/** In GFLOP/s on the CPU: the best rate on one thread, times the cores. */
export async function arithmeticLimit(
  run: RunTrials,
  sampleMs: number,
): Promise<number | undefined> {
  const { job, spec } = soleJobDeclaring('arithmeticLimit');
  const rates: number[] = [];
  for (const size of spec.sizes) {
    const [{ value }] = await run({
      jobId: job.id,
      size,
      backend: 'cpu',
      contender: 'lanework',
      sampleMs,
      options: { backend: 'cpu', threads: 1 },
    });
    const { gflopPerSecond } = ratesOf(job.work?.(size) ?? {}, value?.medianMs);
    if (gflopPerSecond) rates.push(gflopPerSecond);
  }
  return rates.length > 0 ? availableParallelism() * Math.max(...rates) : undefined;
}

export const rateColumns = [
  column('gbPerSecond', 'GB/s'),
  column('gflopPerSecond', 'GFLOP/s'),
  column('shareOfLimit', 'of limit', '%'),
];

export const describeLimits = ({ gbPerSecond, gflopPerSecond }: Rates): string[] => [
  ...(gbPerSecond ? [`Memory limit: ${formatNumber(gbPerSecond)} GB/s, lanework's x + 0.5.`] : []),
  ...(gflopPerSecond
    ? [
        `Arithmetic limit: ${formatNumber(gflopPerSecond)} GFLOP/s, an in-cache product on one thread times the threads.`,
      ]
    : []),
];
