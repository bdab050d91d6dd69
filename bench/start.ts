// npm start: the four kernels on each back end, checked against plain loops and timed beside them.
import { type Context, createContext, LaneworkError } from 'lanework';
import { type Backend, describeBackend } from './harness/context.js';
import { column, formatTable, type Table } from './harness/table.js';
import { measure } from './harness/timing.js';
import { createJob, jobSize } from './race/jobs.js';
import { evaluating, jobExpression } from './race/lanework.js';

const SAMPLE_MS = 100;
// Scan and compaction are one kernel in two uses.
const jobs = ['lookup', 'matmul', 'scan', 'compact', 'argmin'] as const;

async function runKernels(cx: Context, backend: Backend): Promise<Table> {
  const rows: Table['rows'] = [];
  const cells = (grid: readonly number[]): number => grid.reduce((a, b) => a * b, 1);
  for (const name of jobs) {
    const job = createJob(name, jobSize(name, backend));
    const expr = jobExpression(cx, job);
    const [widest] = expr.explain().kernels.toSorted((a, b) => cells(b.grid) - cells(a.grid));
    const { medianMs } = await measure(evaluating(cx, expr), job.check, SAMPLE_MS);
    const loop = await measure(job.loop(), () => undefined, SAMPLE_MS);
    rows.push({
      kernel: job.formula,
      input: (job.inputs.x ?? job.inputs.A).shape,
      backend,
      grid: widest.grid,
      block: widest.block,
      medianMs,
      loopMs: loop.medianMs,
      speedUp: loop.medianMs / medianMs,
      remark: 'checked',
    });
  }
  const software = backend === 'gpu' && cx.info.adapter?.class === 'software';
  return {
    id: backend,
    title: describeBackend(cx, backend),
    columns: [
      column('kernel'),
      column('input', 'float32'),
      column('backend', 'back end'),
      column('grid'),
      column('block'),
      column('medianMs', 'ms'),
      column('loopMs', 'loop ms'),
      column('speedUp', 'speed-up', 'x'),
    ],
    rows,
    notes: software
      ? ["This adapter emulates a GPU on the CPU, so its times say nothing about a real one's."]
      : [],
  };
}

console.log('Running the kernels beside plain JavaScript loops, which takes about 20 seconds.\n');
for (const backend of ['cpu', 'gpu'] as const) {
  try {
    const cx = await createContext({ backend });
    console.log(formatTable(await runKernels(cx, backend)));
    await cx.dispose();
  } catch (error) {
    if (!(error instanceof LaneworkError && error.code === 'unavailable')) throw error;
    console.log(`No ${backend} back end: ${error.message}\n`);
  }
}
console.log('Next: npm test, npm run bench, npm run demo, or npx tsx examples/run.ts kalman');
