// The rates that no kernel can beat on this machine, measured in the same run.
import type { Backend } from '../harness/context.js';
import { formatNumber } from '../harness/table.js';
import type { HeatResult } from './heat.js';
import { jobSize } from './jobs.js';
import type { Venue } from './venue.js';

/** In GB/s, or in GFLOP/s. */
export const rateOf = ({ bytes, flops, medianMs }: HeatResult): number =>
  (bytes ?? flops) / medianMs / 1e6;

/** lanework's `x + 0.5` on all its threads, or on the adapter, in GB/s. */
export async function copyLimit(
  venue: Venue,
  backend: Backend,
  sampleMs: number,
): Promise<number | undefined> {
  const size = jobSize('copy', backend);
  const { value } = await venue({ job: 'copy', size, backend, contender: 'lanework', sampleMs });
  return value && rateOf(value);
}

/** The best in-cache product on one thread, which is nearly all microkernel, times the threads. */
export async function matmulLimit(
  venue: Venue,
  threads: number,
  sampleMs: number,
): Promise<number | undefined> {
  const options = { backend: 'cpu', threads: 1 } as const;
  const rates = [];
  for (const size of [128, 256]) {
    const { value } = await venue({
      job: 'matmul',
      size,
      backend: 'cpu',
      contender: 'lanework',
      sampleMs,
      options,
    });
    if (value) rates.push(rateOf(value));
  }
  return rates.length > 0 ? threads * Math.max(...rates) : undefined;
}

export const describeLimits = (copy?: number, matmul?: number): string[] => [
  ...(copy ? [`Memory limit: ${formatNumber(copy)} GB/s, lanework's x + 0.5.`] : []),
  ...(matmul
    ? [
        `Arithmetic limit: ${formatNumber(matmul)} GFLOP/s, an in-cache product on one thread times the threads.`,
      ]
    : []),
];
