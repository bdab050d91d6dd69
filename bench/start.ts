// npm start: the main kernels on each back end, checked against plain loops and timed beside them.
import { type Context, createContext, LaneworkError } from 'lanework';
import { type Backend, describeBackend } from './harness/context.js';
import { column, formatTable, type Table } from './harness/table.js';
import { measure } from './harness/timing.js';
import { runsOn, sizeOn } from './jobs/job.js';
import { jobsDeclaring } from './jobs/select.js';
import { verify } from './jobs/support/check.js';
import { formulaOf, largestInput } from './jobs/support/formula.js';
import { elementCount } from './jobs/support/shape.js';

const SAMPLE_MS = 100;
const shown = jobsDeclaring('start').sort((a, b) => a.spec.row - b.spec.row);

async function runKernels(cx: Context, backend: Backend): Promise<Table> {
  const rows: Table['rows'] = [];
  for (const { job } of shown.filter(({ job }) => runsOn(job, backend))) {
    const problem = job.create(sizeOn(job, backend));
    const formula = formulaOf(problem);
    const runner = problem.lanework(cx);
    const { kernels } = runner.expr!.explain();
    const [widest] = kernels.toSorted((a, b) => elementCount(b.grid) - elementCount(a.grid));
    const { medianMs } = await measure(runner, (outputs) => verify(problem, outputs), SAMPLE_MS);
    const loop = await measure(problem.loop(), undefined, SAMPLE_MS);
    rows.push({
      kernel: formula.text,
      input: largestInput(formula).shape,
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
