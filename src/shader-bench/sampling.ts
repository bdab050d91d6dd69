// Warms jobs up and times them in rounds, so that each meets the same changes of speed.
import { seededRandom, shuffled } from './random.js';
import type { Settings } from './settings.js';
import type { Job, Stopwatch } from './stopwatch.js';

export interface Timing {
  batch: number;
  /** For one dispatch; one a round. */
  samplesMs: number[];
}

export interface Sampling {
  timings: Map<Job, Timing>;
  /** Readings that could not be true, and were taken again. */
  retaken: number;
}

const largestBatch = 4096;
/** Batches stop growing here, far short of the 2 s at which Windows resets a GPU. */
const longestBatchMs = 250;
const blindMs = 100;
const attempts = 8;
const fewestRounds = 12;
const mostRounds = 1000;

/** A batch that is long enough to time, and what one sample of it costs by the clock. */
interface Calibration {
  batch: number;
  costMs: number;
}

async function calibrate(watch: Stopwatch, job: Job): Promise<Calibration | undefined> {
  // A cold or interrupted run reads long, so a batch must be long enough several times running.
  for (let batch = 1, passes = 0, blind = 0; ;) {
    const started = performance.now();
    const ms = (await watch.time(job, batch)) ?? 0;
    const costMs = performance.now() - started;
    const shortestMs = watch.shortestMs();
    // No rounding explains a wait this long that reads as nothing.
    if (ms === 0 && (costMs >= blindMs || batch === largestBatch)) {
      if (++blind === 3) return undefined;
      continue;
    }
    if (ms >= shortestMs || costMs >= longestBatchMs || batch === largestBatch) {
      if (++passes >= (costMs < 4 * shortestMs ? 4 : 2)) return { batch, costMs };
      continue;
    }
    passes = 0;
    const growth = Math.min(8, (1.2 * shortestMs) / ms, (1.2 * longestBatchMs) / costMs);
    batch = Math.min(largestBatch, Math.ceil(batch * growth));
  }
}

/**
 * The jobs of a group run back to back, in an order that flips each round. `step` is called between
 * samples with the share done. Gives undefined if the timer keeps giving impossible readings.
 */
export async function sampleInRounds(
  watch: Stopwatch,
  groups: readonly Job[][],
  { samples, budgetMs, seed }: Settings,
  step: (share: number, label: string) => void,
): Promise<Sampling | undefined> {
  const jobs = groups.flat();
  const timings = new Map<Job, Timing>();
  let roundMs = 0;
  for (const group of groups) {
    step((0.2 * timings.size) / jobs.length, 'warming up');
    const found: Calibration[] = [];
    for (const job of group) {
      const calibration = await calibrate(watch, job);
      if (!calibration) return undefined;
      found.push(calibration);
    }
    // Close rivals take one batch size, so that a sample's fixed cost favours neither.
    const longest = Math.max(...found.map(({ batch }) => batch));
    found.forEach(({ batch, costMs }, index) => {
      const stretch = longest / batch;
      const joins = stretch <= 2 || (stretch <= 16 && costMs * stretch <= longestBatchMs);
      timings.set(group[index], { batch: joins ? longest : batch, samplesMs: [] });
      roundMs += joins ? costMs * stretch : costMs;
    });
  }

  const affordable = Math.floor((budgetMs * jobs.length) / roundMs);
  const rounds = samples ?? Math.min(Math.max(affordable, fewestRounds), mostRounds);
  // A GPU takes a while to raise its clock rate, so the first rounds are not kept.
  const warmRounds = Math.ceil(rounds / 10);
  const random = seededRandom(seed, 'order');
  let retaken = 0;
  let taken = 0;
  for (let round = -warmRounds; round < rounds; round++) {
    const order = shuffled(groups, random).flatMap((g) => (round % 2 ? g.toReversed() : g));
    for (const job of order) {
      const label = round < 0 ? 'warming up' : `round ${round + 1} of ${rounds}`;
      step(0.2 + (0.8 * taken++) / (jobs.length * (rounds + warmRounds)), label);
      const { batch, samplesMs } = timings.get(job)!;
      let ms = await watch.time(job, batch);
      for (let attempt = 1; ms === undefined; attempt++, retaken++) {
        if (attempt === attempts) return undefined;
        ms = await watch.time(job, batch);
      }
      if (round >= 0) samplesMs.push(ms / batch);
    }
  }
  return { timings, retaken };
}
