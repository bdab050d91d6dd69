// One contender on one job. This runs in an isolated Node process, or in a browser page.
import type { ContextOptions } from 'lanework';
import { type Backend, describeBackend, openContext } from '../harness/context.js';
import type { Runner } from '../harness/problem.js';
import { measure, type Timing } from '../harness/timing.js';
import { createJob, type Inputs, type Job, type JobName, type Work } from './jobs.js';
import { evaluating, jobExpression } from './lanework.js';

export interface Heat {
  job: JobName;
  size: number;
  backend: Backend;
  /** 'lanework', 'loop', or the URL of a module that is a `Peer`. */
  contender: string;
  sampleMs: number;
  /** For lanework, in place of the heat's back end. */
  options?: ContextOptions;
}

export type HeatResult = Timing & Work & { setup: string };

/** `setup` tells how the contender ran, such as on how many threads. */
type Entry = Runner & { setup: string };

/** What each module of bench/peers exports. It throws if the library cannot do the job. */
interface Peer {
  enter(job: JobName, inputs: Inputs, backend: Backend): Promise<Entry>;
}

async function enter(heat: Heat, job: Job): Promise<Entry> {
  const { contender, backend, options = { backend } } = heat;
  if (contender === 'loop') return { ...job.loop(), setup: 'JavaScript, 1 thread' };
  if (contender === 'lanework') {
    const cx = await openContext(options);
    const expr = jobExpression(cx, job);
    return { ...evaluating(cx, expr), setup: describeBackend(cx, expr.explain().backend) };
  }
  const peer: Peer = await import(contender);
  return peer.enter(heat.job, job.inputs, backend);
}

export async function runHeat(heat: Heat): Promise<HeatResult> {
  const job = createJob(heat.job, heat.size);
  const entry = await enter(heat, job);
  return { ...(await measure(entry, job.check, heat.sampleMs)), ...job.work, setup: entry.setup };
}
