import type { Outputs, Runner } from '../jobs/job.js';

export interface Timing {
  medianMs: number;
  /** The interquartile range as a share of the median. Absent with too few samples to tell. */
  spread?: number;
  samples: number;
}

/** Long enough for V8 to optimise JavaScript and wasm, and for workers to start. */
export const WARM_UP_MS = 250;
/** Quick runs are timed in batches this long, so that the clock's resolution does not matter. */
const BATCH_MS = 2;

export function summarise(samplesMs: number[]): Timing {
  const sorted = samplesMs.toSorted((a, b) => a - b);
  const quantile = (share: number): number => {
    const at = share * (sorted.length - 1);
    return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
  };
  const medianMs = quantile(0.5);
  const spread = sorted.length >= 3 ? (quantile(0.75) - quantile(0.25)) / medianMs : undefined;
  return { medianMs, spread, samples: sorted.length };
}

async function timeBatch(runner: Runner, runs: number): Promise<number> {
  const start = performance.now();
  for (let i = 0; i < runs; i++) {
    const pending = runner.run();
    // A synchronous contender must not pay for a turn of the microtask queue.
    if (pending) await pending;
  }
  return (performance.now() - start) / runs;
}

/**
 * Verifies the first run's answer, warms up, then samples for `sampleMs`. Slow contenders get fewer
 * samples, so that they give a figure within the time limit.
 */
export async function measure(
  runner: Runner,
  verify: ((outputs: Outputs) => Promise<void>) | undefined,
  sampleMs: number,
): Promise<Timing> {
  let runMs = await timeBatch(runner, 1);
  await verify?.(await runner.read());

  let batch = 1;
  const warmUntil = performance.now() + (runMs > 1000 ? 0 : WARM_UP_MS);
  while (performance.now() < warmUntil) {
    runMs = await timeBatch(runner, batch);
    if (runMs * batch < BATCH_MS) batch *= 2;
  }

  const samples: number[] = [];
  const sampleUntil = performance.now() + sampleMs;
  const enough = (): number => (runMs > 1000 ? 1 : runMs > 150 ? 3 : 5);
  do {
    runMs = await timeBatch(runner, batch);
    samples.push(runMs);
  } while (samples.length < enough() || performance.now() < sampleUntil);
  return summarise(samples);
}
