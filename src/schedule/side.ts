// Which side runs a job. All of that decision is here, as pure functions of the facts.
import { errorWithNote } from '../errors.js';
import type { Message } from '../notes.js';
import { formatBytes } from '../tensor/dtype.js';
import { estimate, type Costs, type Side, type StepCost } from './cost.js';

/** What a context can run on. It has at least one side. */
export interface Machine {
  readonly backend: 'auto' | Side;
  readonly cpu?: { readonly threads: number };
  readonly gpu?: { readonly costs: Costs; readonly maxBufferSize: number };
}

/** An array that a job reads or writes, and which copies of it exist. */
export interface ArrayState {
  readonly bytes: number;
  readonly host?: unknown;
  readonly device?: { readonly shared?: unknown };
  /** Time lost so far by keeping it on the CPU, or if negative, on the GPU. */
  readonly regretMs: number;
}

/** How many jobs the caller has run between its waits for a result. */
export interface WaitHistory {
  readonly jobsSinceWait: number;
  readonly jobsBeforeWait: number;
}

export interface JobFacts {
  readonly usesFloat64: boolean;
  readonly arrays: readonly ArrayState[];
  /** For each array, whether its current values are needed. */
  readonly needsValues: readonly boolean[];
  readonly resultBytes: readonly number[];
  /** The results will be read back to the host. */
  readonly readsBack: boolean;
  readonly history: WaitHistory;
  /** Called only if the cost model decides, since planning is not free. */
  steps(): readonly StepCost[];
}

export interface Choice {
  readonly side: Side;
  readonly reason: Message;
  /** The new regret of one of the job's arrays, to be stored if the job runs. */
  readonly regret?: { readonly array: number; readonly ms: number };
}

const onCpu = (reason: Message): Choice => ({ side: 'cpu', reason });
const onGpu = (reason: Message): Choice => ({ side: 'gpu', reason });

/** Whether the CPU may take what the GPU cannot run. */
export const allowsCpu = ({ cpu, backend }: Machine): boolean => !!cpu && backend !== 'gpu';

/** Throws if no side that is allowed has float64. */
export function checkFloat64(machine: Machine): void {
  if (allowsCpu(machine)) return;
  const problem = 'The GPU has no float64, and this job uses it. Use float32';
  throw errorWithNote('dtype', {
    topic: 'float64-on-gpu',
    message: machine.cpu
      ? (spell) => `${problem}, or ${spell.backend('auto', 'cpu')}.`
      : `${problem}.`,
  });
}

/** The first rule that applies decides. */
export function chooseSide(machine: Machine, job: JobFacts): Choice {
  const { backend, cpu, gpu } = machine;
  if (job.usesFloat64) checkFloat64(machine);
  if (backend === 'cpu') return onCpu("backend is 'cpu'");
  if (!gpu) return onCpu((spell) => `no GPU is in use (see ${spell.notes})`);
  if (backend === 'gpu') return onGpu("backend is 'gpu'");
  if (!cpu) return onGpu((spell) => `the CPU path is not available (see ${spell.notes})`);
  if (job.usesFloat64) return onCpu('float64 runs on the CPU');

  const mostBytes = Math.max(0, ...job.arrays.map(({ bytes }) => bytes), ...job.resultBytes);
  if (mostBytes > gpu.maxBufferSize) {
    return onCpu(`${formatBytes(mostBytes)} is more than the device holds in a buffer`);
  }
  if (job.arrays.some(({ device }) => device?.shared)) {
    return onGpu('a tensor shares its GPUBuffer with the application');
  }
  return chooseByCost(job, gpu.costs, cpu.threads);
}

/**
 * Takes the side that finishes first, transfers included. A loop on the slower side builds up
 * regret, and its data moves once that has paid for the move. As in the ski-rental problem, that
 * is never worse than twice the best choice. The job's largest array carries the regret.
 */
function chooseByCost(job: JobFacts, costs: Costs, threads: number): Choice {
  const demand = { steps: job.steps(), transfers: transferBytes(job), waits: waitChance(job) };
  const { running, total } = estimate(demand, costs, threads);
  const array = indexOfLargest(job.arrays);
  const regretMs = job.arrays[array]?.regretMs ?? 0;
  const side = total.gpu - regretMs < total.cpu ? 'gpu' : 'cpu';
  const ms = (side === 'cpu' ? Math.max : Math.min)(0, regretMs + running.cpu - running.gpu);
  return {
    side,
    reason: () => describe(side, total),
    regret: array < 0 ? undefined : { array, ms },
  };
}

/** Bytes that would have to move before or after a run on each side. */
function transferBytes({
  arrays,
  needsValues,
  resultBytes,
  readsBack,
}: JobFacts): Record<Side, number> {
  const transfers = { cpu: 0, gpu: readsBack ? resultBytes.reduce((a, b) => a + b, 0) : 0 };
  arrays.forEach(({ host, device, bytes }, i) => {
    const hasOneCopy = !host !== !device;
    if (needsValues[i] && hasOneCopy) transfers[host ? 'gpu' : 'cpu'] += bytes;
  });
  return transfers;
}

/** The caller always waits for a new result, and for an assignment as often as it has lately. */
function waitChance({ resultBytes, history }: JobFacts): number {
  if (resultBytes.length > 0) return 1;
  return 1 / Math.max(history.jobsSinceWait + 1, history.jobsBeforeWait);
}

const indexOfLargest = (arrays: readonly ArrayState[]): number =>
  arrays.reduce((best, { bytes }, i) => (best < 0 || bytes > arrays[best].bytes ? i : best), -1);

function describe(side: Side, total: Record<Side, number>): string {
  const [cpu, gpu] = [total.cpu, total.gpu].map((ms) => Number(ms.toPrecision(2)));
  const times = `estimated ${cpu} ms on the CPU and ${gpu} ms on the GPU, moves included`;
  const isCheaperNow = side === (total.gpu < total.cpu ? 'gpu' : 'cpu');
  return isCheaperNow ? times : `${times}; the work repeats, so the move pays for itself`;
}
