// Times one contender on one job. This runs in an isolated Node process, or in a browser page.
import type { ContextOptions } from 'lanework';
import type { Inputs, Outputs, Problem, Runner, Size } from '../../jobs/job.js';
import { findJob } from '../../jobs/select.js';
import { verify } from '../../jobs/support/check.js';
import { inputsOf } from '../../jobs/support/formula.js';
import { type Backend, describeBackend, openContext } from '../context.js';
import { warmUp, type Sampler, type Timing } from '../timing.js';

export interface Trial {
  jobId: string;
  size: Size;
  backend: Backend;
  /** A contender's name. `beginTrial` takes a peer as the URL of its module. */
  contender: string;
  sampleMs: number;
  /** For lanework, in place of the trial's back end. */
  options?: ContextOptions;
  /** Runs it in the benchmark's newer Node, and lanework with `engineFlags`. */
  withFlags?: boolean;
  /** For NumPy: holds OpenBLAS to its 256-bit kernels, or frees it. Else the environment decides. */
  blas?: 'AVX2' | 'widest';
  /** For a slow loop, which a check would only run a second time. */
  skipCheck?: boolean;
}

export interface TrialSetup {
  /** How the contender ran, such as on how many threads. */
  setup: string;
  /** lanework's peak memory beyond the tensors that are still live. */
  scratchBytes?: number;
}

export type TrialResult = Timing & TrialSetup;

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
    const cx = await openContext({ ...options, engineFlags: !!trial.withFlags });
    const runner = problem.lanework(cx);
    return {
      ...runner,
      setup: describeBackend(cx, runner.expr?.explain().backend ?? backend),
      scratchBytes: () => cx.stats().peakBytes - cx.stats().liveBytes,
    };
  }
  const peer: Peer = await import(contender);
  return peer.prepare(jobName, inputsOf(problem), backend);
}

let sample: Sampler;

export async function beginTrial(trial: Trial): Promise<TrialSetup> {
  const job = findJob(trial.jobId);
  if (trial.contender === 'lanework') await job.load?.();
  const problem = job.create(trial.size);
  const runner = await prepare(trial, job.name, problem);
  const check = trial.skipCheck ? undefined : (outputs: Outputs) => verify(problem, outputs);
  sample = await warmUp(runner, check);
  return { setup: runner.setup, scratchBytes: runner.scratchBytes?.() };
}

export const sampleTrial: Sampler = (ms) => sample(ms);
