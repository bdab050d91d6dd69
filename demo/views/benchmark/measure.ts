import type { Context, Explanation, Expr } from 'lanework';
import { median } from '../../ui/format.js';
import { jobs, type Inputs } from './jobs.js';

export interface JobResult {
  name: string;
  formula: string;
  backend: string;
  medianMs: number;
  plainLoopMs: number;
}

const budgetMs = 100;
const minSamples = 3;
// A browser's clock is coarse, so a sample is a batch of runs that lasts at least this long.
const minSampleMs = 4;

async function medianMs(run: (times: number) => unknown, signal: AbortSignal): Promise<number> {
  await run(1);
  const samples: number[] = [];
  const deadline = performance.now() + budgetMs;
  for (let times = 1; samples.length < minSamples || performance.now() < deadline;) {
    await new Promise((resolve) => setTimeout(resolve));
    signal.throwIfAborted();
    const start = performance.now();
    await run(times);
    const elapsed = performance.now() - start;
    if (elapsed < minSampleMs) times *= 2;
    else samples.push(elapsed / times);
  }
  return median(samples);
}

/** Times an expression with its output resident, and gives its values and how it ran. */
async function timeExpression(cx: Context, expr: Expr, signal: AbortSignal) {
  const out = await expr.compute();
  const knownLength = !expr.shape.includes(null);
  const ms = await medianMs(async (times) => {
    for (let i = 0; i < times; i++) {
      if (knownLength) out.assign(expr);
      else (await expr.compute()).dispose();
    }
    await cx.finish();
  }, signal);
  const explanation = knownLength ? out.explain(expr) : expr.explain();
  const values = await out.read();
  out.dispose();
  return { ms, values, explanation };
}

function agree(values: ArrayLike<number>, expected: Float32Array): boolean {
  if (values.length === 1) return expected.length === 1 && values[0] === expected[0];
  const close = (value: number, i: number) =>
    Math.abs(values[i] - value) <= 1e-4 * (1 + Math.abs(value));
  return values.length === expected.length && expected.every(close);
}

/** Times each job on `length` elements against its plain loop, and checks its answer. */
export async function* measureJobs(
  cx: Context,
  length: number,
  signal: AbortSignal,
): AsyncGenerator<[JobResult, Explanation]> {
  const side = Math.sqrt(length) / 4;
  const shapes = [[length], [100], [side, side], [side, side]];
  const tensors = await Promise.all(
    shapes.map((shape, seed) => cx.uniform(shape, { seed }).compute()),
  );
  try {
    const [x, T, A, B] = tensors;
    const data = await cx.read(tensors);
    const inputs = { x: data[0], T: data[1], A: data[2], B: data[3], side } as Inputs;
    const out = new Float32Array(length);

    for (const { name, formula, loop } of jobs) {
      const expr = cx.formula(formula, { x, T, A, B });
      const { ms, values, explanation } = await timeExpression(cx, expr, signal);
      if (!agree(values, out.subarray(0, loop(inputs, out)))) {
        throw new Error(`${formula} does not agree with the plain loop on this machine.`);
      }
      const plainLoopMs = await medianMs((times) => {
        for (let i = 0; i < times; i++) loop(inputs, out);
      }, signal);
      yield [
        { name, formula, backend: explanation.backend, medianMs: ms, plainLoopMs },
        explanation,
      ];
    }
  } finally {
    tensors.forEach((tensor) => tensor.dispose());
  }
}
