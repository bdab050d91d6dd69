// The work of `lanework eval`: open the inputs, evaluate the formula, write the results.
import type { Bindings } from '../api/formulas.js';
import type { Context, Explanation, Tensor } from '../index.js';
import { decodedArray } from '../io/array.js';
import type { AnyDType } from '../tensor/dtype.js';
import { type Binding, parseBindings } from './bindings.js';
import { checkModes, checkNames } from './eval-checks.js';
import type { EvalFlags } from './eval-flags.js';
import { JobError } from './exit.js';
import { expandGlobs } from './globs.js';
import { checkNarrowing, iterate } from './iterate.js';
import { showProgress } from './job-progress.js';
import type { JobSpec } from './job-spec.js';
import { type Job, openJob } from './job.js';
import { namesIn } from './names-read.js';
import { openContext } from './open-context.js';
import { checkResultShape, type Destination, destinationsOf } from './output/destinations.js';
import { Results } from './output/results.js';
import { type StatusLine, statusLine } from './progress.js';
import type { QueueSender } from './queue/sender.js';
import { asFlags } from './spelling.js';
import { checkWritable } from './write-file.js';

/** One run of the command. */
interface Run {
  readonly cx: Context;
  readonly job: Job;
  readonly spec: JobSpec;
  readonly flags: EvalFlags;
  readonly destinations: readonly Destination[];
  readonly line: StatusLine;
}

/** A number that is iterated needs a dtype, to be held in a tensor. */
function dtypesOf(bindings: ReadonlyMap<string, Binding>, flags: EvalFlags): [string, AnyDType][] {
  const dtypes = new Map(flags.dtype);
  const { into } = flags;
  if (into !== undefined && typeof bindings.get(into) !== 'object' && !dtypes.has(into)) {
    const float = dtypes.get('') ?? (flags.backend === 'gpu' ? 'float32' : 'float64');
    dtypes.set(into, typeof bindings.get(into) === 'boolean' ? 'bool' : float);
  }
  return [...dtypes];
}

function specOf(
  formula: string,
  bindings: ReadonlyMap<string, Binding>,
  flags: EvalFlags,
  destinations: readonly Destination[],
): JobSpec {
  const { delimiter, decimal, header, index, encoding, missing, ignoreLines } = flags;
  const text = { delimiter, decimal, header, index, encoding, missing, ignoreLines };
  return {
    formula,
    bindings: [...bindings],
    results: [...new Set(destinations.map(({ result }) => result))],
    dtypes: dtypesOf(bindings, flags),
    reading: { ...text, alpha: flags.alpha, paletteIndices: flags.paletteIndices },
  };
}

/** Runs `write`, and then puts the files in their places. */
async function writing(
  { job, flags, destinations, line }: Run,
  explained: { explanation: Explanation; passes?: readonly string[] } | undefined,
  write: (results: Results) => Promise<void>,
): Promise<void> {
  const { explanation, passes = [] } = explained ?? {};
  if (explanation && !flags.json)
    process.stderr.write(`${[...passes, explanation.toString(asFlags)].join('\n')}\n`);
  const explain = explanation && { ...explanation, ...(passes.length > 0 && { passes }) };
  const results = new Results(destinations, {
    json: flags.json ? { explain } : undefined,
    spareBytes: () => job.stream.spareBytes,
    beforePrinting: process.stdout.isTTY ? line.stop : undefined,
  });
  try {
    await write(results);
    await results.finish();
  } finally {
    await results.close();
  }
}

async function runSteps(run: Run): Promise<void> {
  const { cx, job, spec, flags, destinations } = run;
  await job.stream.load();
  const operands = { ...job.bindings, ...Object.fromEntries(job.stream.state.loaded) };
  const step = cx.formula(spec.formula, operands as Bindings);
  const target = operands[flags.into!] as Tensor;
  checkResultShape(destinations[0], target.shape);
  checkNarrowing(flags.into!, target.dtype, step.dtype);
  const explained = flags.explain ? { explanation: target.explain(step) } : undefined;
  await writing(run, explained, async (results) => {
    await iterate(cx, target, step, flags.steps ?? 1);
    await target.map((data) => {
      const array = decodedArray(data, target.shape, target.dtype);
      return results.write({ ...array, name: '', start: 0, wholeShape: array.shape, int64: false });
    });
  });
}

/** A small table may stand beside the inputs that are cut, since each worker reads all of it. */
function checkQueueable({ inputs, stream }: Job): void {
  const sources = [...inputs].filter(([name]) => stream.state.plan.used.has(name));
  const inOrder = sources.filter(([, { access }]) => access !== 'random');
  const [, refused] =
    inOrder.find(([name]) => stream.cutInputs.includes(name)) ??
    (inOrder.length === sources.length ? inOrder[0] : undefined) ??
    [];
  if (!refused) return;
  throw new JobError(
    `${refused.name} can be read only from start to end, so a queue cannot cut it. Convert it to .npy, or leave out --queue.`,
  );
}

async function runOnce(run: Run, sender: QueueSender | undefined): Promise<void> {
  const { job, spec, flags, destinations } = run;
  const { stream } = job;
  if (sender) checkQueueable(job);
  else await stream.load();
  const shapes = stream.shapes();
  for (const to of destinations) checkResultShape(to, shapes[spec.results.indexOf(to.result)]);
  await writing(run, flags.explain ? stream.explain() : undefined, async (results) => {
    for await (const rows of stream.run(sender?.run)) await results.write(rows);
  });
  await sender?.finish();
}

async function connect(
  given: JobSpec,
  { queue, root = '.' }: EvalFlags,
  { notice }: StatusLine,
): Promise<[JobSpec, QueueSender?]> {
  if (queue === undefined) return [given];
  const { locateUnderRoot } = await import('./queue/locate.js');
  const { connectQueue } = await import('./queue/sender.js');
  const spec = await locateUnderRoot(given, root);
  return [spec, await connectQueue({ url: queue, root, spec, notice })];
}

export async function runEval(formula: string, words: string[], flags: EvalFlags): Promise<void> {
  const names = namesIn(formula);
  const typed = parseBindings(words);
  checkNames(names, typed, flags);
  const destinations = destinationsOf(flags, names);
  checkModes(flags, destinations);
  for (const { path } of destinations) if (path) await checkWritable(path);

  const line = statusLine();
  // With a queue, a pattern may be relative to the root, so it is expanded there.
  const bindings = flags.queue === undefined ? await expandGlobs(typed) : typed;
  const given = specOf(formula, bindings, flags, destinations);
  const [spec, sender] = await connect(given, flags, line);
  let cx: Context | undefined;
  let job: Job | undefined;
  try {
    cx = await openContext(flags);
    job = await openJob(cx, spec, {
      memory: flags.memory,
      onWarning: (message) => line.notice(`warning: ${message}`),
      onProgress: showProgress(line),
      wholeFor: flags.into === undefined ? undefined : '--steps',
    });
    const run = { cx, job, spec, flags, destinations, line };
    await (flags.into === undefined ? runOnce(run, sender) : runSteps(run));
  } finally {
    line.stop();
    await sender?.close();
    await job?.close();
    await cx?.dispose();
  }
}
