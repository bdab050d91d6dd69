// Times one contender on one job. This runs in an isolated Node process, or in a browser page.
import type { ContextOptions } from 'lanework';
import type { Inputs, Outputs, Problem, Runner, Size } from '../../jobs/job.js';
import { findJob } from '../../jobs/select.js';
import { verify } from '../../jobs/support/check.js';
import { formulaOf } from '../../jobs/support/formula.js';
import { type Backend, describeBackend, openContext } from '../context.js';
import type { Outcome } from '../outcome.js';
import { measure, type Timing } from '../timing.js';

export interface Trial {
  jobId: string;
  size: Size;
  backend: Backend;
  /** A contender's name. `runTrial` takes a peer as the URL of its module. */
  contender: string;
  sampleMs: number;
  /** For lanework, in place of the trial's back end. */
  options?: ContextOptions;
  /** For a slow loop, which a check would only run a second time. */
  skipCheck?: boolean;
}

export interface TrialResult extends Timing {
  /** How the contender ran, such as on how many threads. */
  setup: string;
  /** lanework's peak memory beyond the tensors that are still live. */
  scratchBytes?: number;
}

/** Runs a trial in isolation: in Node, or in Chromium. */
export type RunTrial = (trial: Trial) => Promise<Outcome<TrialResult>>;

type Prepared = Runner & { setup: string; scratchBytes?(): number };

/** What each module of bench/peers exports. It throws if the library cannot do the job. */
export interface Peer {
  prepare(jobName: string, inputs: Inputs, backend: Backend): Promise<Prepared>;
}

export const describeTrial = ({ jobId, contender }: Trial): string =>
  `${findJob(jobId).name}: ${contender}`;

async function prepare(trial: Trial, jobName: string, problem: Problem): Promise<Prepared> {
  const { contender, backend, options = { backend } } = trial;
  if (contender === 'loop') return { ...problem.loop(), setup: 'JavaScript, 1 thread' };
  if (contender === 'lanework') {
    const cx = await openContext(options);
    const runner = problem.lanework(cx);
    return {
      ...runner,
      setup: describeBackend(cx, runner.expr?.explain().backend ?? backend),
      scratchBytes: () => cx.stats().peakBytes - cx.stats().liveBytes,
    };
  }
  const peer: Peer = await import(contender);
  return peer.prepare(jobName, formulaOf(problem).inputs, backend);
}

export async function runTrial(trial: Trial): Promise<TrialResult> {
  const job = findJob(trial.jobId);
  const problem = job.create(trial.size);
  const runner = await prepare(trial, job.name, problem);
  const check = trial.skipCheck ? undefined : (outputs: Outputs) => verify(problem, outputs);
  const timing = await measure(runner, check, trial.sampleMs);
  return { ...timing, setup: runner.setup, scratchBytes: runner.scratchBytes?.() };
}
