// The costs that do not grow with the data.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context, ContextOptions } from 'lanework';
import { mismatch } from '../harness/compare.js';
import { openContext } from '../harness/context.js';
import { type Runner, updating } from '../harness/problem.js';
import { measure } from '../harness/timing.js';
import { createJob, type Job } from '../race/jobs.js';
import { evaluating, jobExpression } from '../race/lanework.js';

const REPLAYS = 1000;

function replaying(cx: Context, job: Job): Runner {
  const expr = jobExpression(cx, job);
  const out = cx.zeros(job.inputs.x.shape);
  return updating(cx, [out], () => {
    for (let i = 0; i < REPLAYS; i++) out.assign(expr);
  });
}

export async function replayMicroseconds(sampleMs: number): Promise<number> {
  const job = createJob('lookup', 16);
  const cx = await openContext({ backend: 'cpu' });
  const { medianMs } = await measure(replaying(cx, job), job.check, sampleMs);
  return (1000 * medianMs) / REPLAYS;
}

function countCalls<T extends object>(owner: T, methods: (keyof T)[]): () => number {
  let calls = 0;
  for (const name of methods) {
    const original = owner[name] as (...args: unknown[]) => unknown;
    Object.defineProperty(owner, name, {
      value: (...args: unknown[]) => (calls++, original.apply(owner, args)),
    });
  }
  return () => calls;
}

/** What a thousand replays ask of the device, once the plan has run. */
export async function replayDeviceCalls(): Promise<{ created: number; submits: number }> {
  const job = createJob('lookup', 16);
  const cx = await openContext({ backend: 'gpu' });
  const runner = replaying(cx, job);
  await runner.run();
  const device = cx.device!;
  const created = countCalls(device, [
    'createBuffer',
    'createBindGroup',
    'createComputePipeline',
    'createComputePipelineAsync',
  ]);
  const submits = countCalls(device.queue, ['submit']);
  await runner.run();
  const counts = { created: created(), submits: submits() };
  const wrong = job.check(await runner.read());
  if (wrong) throw new Error(`wrong answer: ${wrong}`);
  return counts;
}

export async function firstResultMs(options: ContextOptions): Promise<number> {
  const start = performance.now();
  const cx = await openContext(options);
  const result = await cx.tensor([1, 2, 3]).mul(5).sub(3).read();
  const elapsed = performance.now() - start;
  const wrong = mismatch([result], [[2, 7, 12]], 0);
  if (wrong) throw new Error(`wrong answer: ${wrong}`);
  return elapsed;
}

/** The share of one core that the process uses in the second after its workers were busy. */
export async function idleCpuShare(): Promise<number> {
  const job = createJob('lookup', 2 ** 20);
  const cx = await openContext({ backend: 'cpu' });
  await measure(evaluating(cx, jobExpression(cx, job)), job.check, 0);
  await sleep(100);
  const [before, start] = [process.cpuUsage(), performance.now()];
  await sleep(1000);
  const { user, system } = process.cpuUsage(before);
  const share = (user + system) / 1000 / (performance.now() - start);
  await cx.dispose();
  return share;
}
