// Warms jobs up and times them in interleaved rounds, so that drift in speed affects all equally.
import { seededRandom, shuffled } from './random.js';
import type { Settings } from './settings.js';
import { minSamples } from './statistics.js';
import type { Job, Stopwatch } from './stopwatch.js';

export interface Timing {
  batch: number;
  /** The time per dispatch, one sample per round. */
  samplesMs: number[];
}

export interface Sampling {
  timings: Map<Job, Timing>;
  /** The number of invalid timer readings that were measured again. */
  retaken: number;
}

const maxBatch = 4096;
/** Batches stop growing here, far short of the 2 s at which Windows resets a GPU. */
const maxBatchMs = 250;
/** A zero reading after a wait this long means that the timer does not work. */
const zeroReadingMs = 100;
const maxAttempts = 8;
/** A row gets this many samples whatever its budget, if they take no more than `usualRoundsMs`. */
export const usualRounds = 12;
const usualRoundsMs = 300;
const maxRounds = 1000;
/** A job this long has raised the GPU's clock rate by itself. */
const warmMs = 100;

/** One row needs only a median. To tell two rows apart takes more. */
const leastRounds = (rows: number): number => (rows > 1 ? minSamples : 3);

/** `jobs` counts each row, and the copy. */
export function roundsFor({ samples, budgetMs }: Settings, jobs: number, roundMs: number): number {
  const within = (ms: number): number => Math.floor((ms * jobs) / roundMs);
  const usual = Math.min(usualRounds, within(usualRoundsMs));
  return samples ?? Math.min(Math.max(within(budgetMs), usual, leastRounds(jobs - 1)), maxRounds);
}

/** A batch that is long enough to time, and what one sample of it costs by the clock. */
interface Calibration {
  batch: number;
  costMs: number;
}

async function calibrate(watch: Stopwatch, job: Job): Promise<Calibration | undefined> {
  if ((job.expectedMs ?? 0) >= maxBatchMs) return { batch: 1, costMs: job.expectedMs! };
  // A cold or interrupted run reads long, so a batch must be long enough several times in a row.
  for (let batch = 1, passes = 0, zeroReadings = 0; ;) {
    const started = performance.now();
    const ms = (await watch.time(job, batch)) ?? 0;
    const costMs = performance.now() - started;
    const minBatchMs = watch.minBatchMs();
    if (ms === 0 && (costMs >= zeroReadingMs || batch === maxBatch)) {
      if (++zeroReadings === 3) return undefined;
      continue;
    }
    if (ms >= minBatchMs || costMs >= maxBatchMs || batch === maxBatch) {
      if (++passes >= (costMs < 4 * minBatchMs ? 4 : 2)) return { batch, costMs };
      continue;
    }
    passes = 0;
    const growth = Math.min(8, (1.2 * minBatchMs) / ms, (1.2 * maxBatchMs) / costMs);
    batch = Math.min(maxBatch, Math.ceil(batch * growth));
  }
}

/**
 * The jobs of a group run back to back, in an order that flips each round. `reportProgress` is
 * called between samples with the fraction done, and `announce` once, with the time that they will
 * take. Returns undefined if readings stay invalid.
 */
export async function sampleInRounds(
  watch: Stopwatch,
  groups: readonly Job[][],
  settings: Settings,
  reportProgress: (share: number, label: string) => void,
  announce?: (dispatchMs: number, totalMs: number) => void,
): Promise<Sampling | undefined> {
  const jobs = groups.flat();
  const timings = new Map<Job, Timing>();
  let [roundMs, longestMs] = [0, 0];
  for (const group of groups) {
    reportProgress((0.2 * timings.size) / jobs.length, 'warming up');
    const found: Calibration[] = [];
    for (const job of group) {
      const calibration = await calibrate(watch, job);
      if (!calibration) return undefined;
      found.push(calibration);
    }
    // Jobs of similar speed share a batch size, so that a sample's fixed cost favours neither.
    const longest = Math.max(...found.map(({ batch }) => batch));
    found.forEach(({ batch, costMs }, index) => {
      const scale = longest / batch;
      const sharesBatch = scale <= 2 || (scale <= 16 && costMs * scale <= maxBatchMs);
      timings.set(group[index], { batch: sharesBatch ? longest : batch, samplesMs: [] });
      longestMs = Math.max(longestMs, costMs / batch);
      roundMs += sharesBatch ? costMs * scale : costMs;
    });
  }

  const rounds = roundsFor(settings, jobs.filter(({ isPart }) => !isPart).length, roundMs);
  // A GPU takes a while to raise its clock rate, so the first rounds are not kept.
  const warmRounds = longestMs >= warmMs ? 0 : Math.ceil(rounds / 10);
  announce?.(longestMs, (rounds + warmRounds) * roundMs);
  const random = seededRandom(settings.seed, 'order');
  let retaken = 0;
  let taken = 0;
  for (let round = -warmRounds; round < rounds; round++) {
    const order = shuffled(groups, random).flatMap((g) => (round % 2 ? g.toReversed() : g));
    for (const job of order) {
      const label = round < 0 ? 'warming up' : `round ${round + 1} of ${rounds}`;
      reportProgress(0.2 + (0.8 * taken++) / (jobs.length * (rounds + warmRounds)), label);
      const { batch, samplesMs } = timings.get(job)!;
      let ms = await watch.time(job, batch);
      for (let attempt = 1; ms === undefined; attempt++, retaken++) {
        if (attempt === maxAttempts) return undefined;
        ms = await watch.time(job, batch);
      }
      if (round >= 0) samplesMs.push(ms / batch);
    }
  }
  return { timings, retaken };
}
