// The costs that do not grow with the data.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context, ContextOptions } from 'lanework';
import type { Problem, Runner, Size } from '../../jobs/job.js';
import { findJob } from '../../jobs/select.js';
import { throwIfWrong, verify } from '../../jobs/support/check.js';
import { mismatch } from '../../jobs/support/compare.js';
import { formulaOf, toExpr } from '../../jobs/support/formula.js';
import { updating } from '../../jobs/support/runners.js';
import { openContext } from '../context.js';
import { measure } from '../timing.js';

const REPLAYS = 1000;

function replaying(cx: Context, problem: Problem): Runner {
  const expr = toExpr(cx, formulaOf(problem));
  const out = cx.zeros(expr.shape as number[], expr.dtype);
  return updating(cx, [out], () => {
    for (let i = 0; i < REPLAYS; i++) out.assign(expr);
  });
}

export async function replayMicroseconds(
  jobId: string,
  size: Size,
  sampleMs: number,
): Promise<number> {
  const problem = findJob(jobId).create(size);
  const cx = await openContext({ backend: 'cpu' });
  const runner = replaying(cx, problem);
  const { medianMs } = await measure(runner, (outputs) => verify(problem, outputs), sampleMs);
  return (1000 * medianMs) / REPLAYS;
}

function countCalls<T extends object>(
  owner: T,
  methods: (keyof T)[],
  counts: (first: unknown) => boolean = () => true,
): () => number {
  let calls = 0;
  for (const name of methods) {
    const original = owner[name] as (...args: unknown[]) => unknown;
    Object.defineProperty(owner, name, {
      value: (...args: unknown[]) => (
        (calls += Number(counts(args[0]))),
        original.apply(owner, args)
      ),
    });
  }
  return () => calls;
}

/** The device calls that a thousand replays make, once the plan has run. */
export async function replayDeviceCalls(
  jobId: string,
  size: Size,
): Promise<{ created: number; submits: number }> {
  const problem = findJob(jobId).create(size);
  const cx = await openContext({ backend: 'gpu' });
  const runner = replaying(cx, problem);
  await runner.run();
  const device = cx.device!;
  const created = countCalls(device, [
    'createBuffer',
    'createBindGroup',
    'createComputePipeline',
    'createComputePipelineAsync',
  ]);
  // An empty submit only polls the device, and their number follows the length of the wait.
  const submits = countCalls(device.queue, ['submit'], (work) => (work as unknown[]).length > 0);
  await runner.run();
  const counts = { created: created(), submits: submits() };
  await verify(problem, await runner.read());
  return counts;
}

export async function firstResultMs(options: ContextOptions): Promise<number> {
  const start = performance.now();
  const cx = await openContext(options);
  const result = await cx.tensor([1, 2, 3]).mul(5).sub(3).read();
  const elapsed = performance.now() - start;
  throwIfWrong(mismatch([result], [[2, 7, 12]], 0));
  return elapsed;
}

/** It includes making the tensors and the expression. `library` is what to import lanework from. */
export async function firstRunMs(jobId: string, size: Size, library: string): Promise<number> {
  const problem = findJob(jobId).create(size);
  const cx = await openContext({ backend: 'cpu' }, library);
  const start = performance.now();
  const runner = problem.lanework(cx);
  await runner.run();
  const elapsed = performance.now() - start;
  await verify(problem, await runner.read());
  return elapsed;
}

/** The share of one core that the process uses in the second after its workers were busy. */
export async function idleCpuShare(jobId: string, size: Size): Promise<number> {
  const problem = findJob(jobId).create(size);
  const cx = await openContext({ backend: 'cpu' });
  await measure(problem.lanework(cx), (outputs) => verify(problem, outputs), 0);
  await sleep(100);
  const [before, start] = [process.cpuUsage(), performance.now()];
  await sleep(1000);
  const { user, system } = process.cpuUsage(before);
  const share = (user + system) / 1000 / (performance.now() - start);
  await cx.dispose();
  return share;
}
