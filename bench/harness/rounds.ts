// Times rivals in interleaved rounds, so that drift in the machine's speed affects all equally.
import type { Harness } from './harness.js';
import { attempt, type Outcome } from './outcome.js';
import { describeTrial, type Trial, type TrialResult, type TrialSetup } from './probes/trial.js';
import { ROUNDS, summarise, takesTurn, type Sampler } from './timing.js';

/** A contender in a process or a page of its own, which waits between its turns. */
export interface Session {
  /** Prepares the trial, checks its answer and warms up. */
  begin(): Promise<TrialSetup>;
  sample: Sampler;
  close(): Promise<void>;
}

/** Gives an outcome for each trial. */
export type RunTrials = (...trials: Trial[]) => Promise<Outcome<TrialResult>[]>;

export const inRounds =
  (harness: Harness, open: (trial: Trial) => Session): RunTrials =>
  async (...trials) => {
    const entries = [];
    try {
      for (const trial of trials) {
        harness.progress(describeTrial(trial));
        const session = open(trial);
        entries.push({
          trial,
          session,
          samples: [] as number[],
          ...(await attempt(() => session.begin())),
        });
      }
      for (let round = 0; round < ROUNDS; round++) {
        // Back and forth, so that none always follows the same rival.
        for (const entry of round % 2 ? entries.toReversed() : entries) {
          const { trial, session, samples } = entry;
          if (entry.failure || !takesTurn(round, samples)) continue;
          const { value = [], failure } = await attempt(() =>
            session.sample(trial.sampleMs / ROUNDS),
          );
          samples.push(...value);
          entry.failure = failure;
        }
      }
    } finally {
      await Promise.all(entries.map(({ session }) => session.close()));
    }
    return entries.map(({ trial, samples, value, failure }) => {
      if (failure === undefined) return { value: { ...summarise(samples), ...value! } };
      // The loop is ours too, but in the race it may be too slow for the time limit.
      const isOurs = trial.contender === 'lanework' || trial.skipCheck;
      return isOurs ? harness.require(describeTrial(trial), { failure }) : { failure };
    });
  };
