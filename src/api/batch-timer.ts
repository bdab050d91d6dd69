// Times work that is too short for the clock, by running it in batches.

/** A browser's clock may step by this much, and no time may be zero. */
export const CLOCK_STEP_MS = 0.1;
const MAX_BATCH = 4096;

/**
 * Each call of the timer gives the milliseconds of one `run`, from a batch that took at least
 * `batchMs`. `finish` waits for what the runs have issued.
 */
export function batchTimer(
  run: () => void,
  finish: () => Promise<unknown>,
  batchMs: number,
): () => Promise<number> {
  let batch = 1;
  return async () => {
    for (;;) {
      const started = performance.now();
      for (let i = 0; i < batch; i++) run();
      await finish();
      const ms = Math.max(performance.now() - started, CLOCK_STEP_MS);
      if (ms >= batchMs || batch === MAX_BATCH) return ms / batch;
      batch = Math.min(MAX_BATCH, Math.ceil(batch * Math.min(8, (1.5 * batchMs) / ms)));
    }
  };
}
