import type { Outputs, Runner } from '../jobs/job.js';

export interface Timing {
  medianMs: number;
  /** The interquartile range as a share of the median. Absent with too few samples to tell. */
  spread?: number;
  samples: number;
}

/** Long enough for V8 to optimise JavaScript and wasm, and for workers to start. */
export const WARM_UP_MS = 250;
/** The turns that each contender gets, among which its sampling time is shared. */
export const ROUNDS = 10;
/** Quick runs are timed in batches this long, so that the clock's resolution does not matter. */
const BATCH_MS = 2;
const SLOW_MS = 150;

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

/** Takes samples for about `ms`, and at least one. */
export type Sampler = (ms: number) => Promise<number[]>;

/** Verifies the first run's answer, and warms up. */
export async function warmUp(
  runner: Runner,
  verify: ((outputs: Outputs) => Promise<void>) | undefined,
): Promise<Sampler> {
  let runMs = await timeBatch(runner, 1);
  await verify?.(await runner.read());

  let batch = 1;
  const warmUntil = performance.now() + (runMs > 1000 ? 0 : WARM_UP_MS);
  while (performance.now() < warmUntil) {
    runMs = await timeBatch(runner, batch);
    if (runMs * batch < BATCH_MS) batch *= 2;
  }
  return async (ms) => {
    // Another contender has had the caches since the last round.
    if (runMs < ms) await timeBatch(runner, batch);
    const samples: number[] = [];
    const until = performance.now() + ms;
    do samples.push(await timeBatch(runner, batch));
    while (performance.now() < until);
    return samples;
  };
}

/** A slow contender runs only in the first round, a middle one and the last. */
export const takesTurn = (round: number, samplesMs: readonly number[]): boolean =>
  [0, ROUNDS / 2, ROUNDS - 1].includes(round) || samplesMs.some((ms) => ms <= SLOW_MS);

/** For a figure that is compared with no other. */
export async function measure(
  runner: Runner,
  verify: Parameters<typeof warmUp>[1],
  sampleMs: number,
): Promise<Timing> {
  const sample = await warmUp(runner, verify);
  const samples: number[] = [];
  for (let round = 0; round < ROUNDS; round++)
    if (takesTurn(round, samples)) samples.push(...(await sample(sampleMs / ROUNDS)));
  return summarise(samples);
}
