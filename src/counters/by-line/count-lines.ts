// Counts one dispatch of a user's shader by source line: all of its grid, or a sample of a large one.
// The choice goes by counts and never by the clock, so it is the same on every machine.
import type { BoundDispatch } from '../../backend.js';
import { product, type Triple } from '../../user-shader/launch.js';
import { maxEntries, readRange, uncountable, type LogSource } from '../count.js';
import { GatedDispatch } from '../gate.js';
import { LoggedRun } from '../logged-run.js';
import { countingPipeline } from '../pipeline.js';
import type { LineCounts } from './line-counts.js';
import { LineTally } from './line-tally.js';
import { leadingSample, spreadSample, type Sample } from './sample.js';

export type { LineCounts } from './line-counts.js';
export { summarise } from './summarise.js';

/** The log entries that a dispatch is worth: about a second's work. */
const BUDGET = 2 ** 22;
/** A log has this much room over what is expected, since one that overflows costs another run. */
const HEADROOM = 1.25;

interface Plan {
  readonly sample: Sample;
  /** The expected entries of a workgroup. */
  readonly entries: number;
}

/** Runs only the workgroups that it logs, and those that they may wait for. */
function gatedSource(gate: GatedDispatch, run: LoggedRun, signal?: AbortSignal): LogSource {
  return {
    run(first, span, capacity) {
      signal?.throwIfAborted();
      if (gate.mayWait) gate.selectRange(0, first + span);
      else gate.selectRange(first, span);
      return run.run(first, span, capacity);
    },
    readEntries: (count, use) => run.readEntries(count, use),
  };
}

/** Finds out whether the grid fits the budget, from runs that count entries and keep none. */
async function planFor(source: LogSource, grid: Triple, mayWait: boolean): Promise<Plan> {
  const total = product(grid);
  const entriesOf = async (first: number, span: number): Promise<number> =>
    (await source.run(first, span, 0)).entries;
  const sampled = (entries: number): Plan => {
    // A power of two, so that a few more turns of a waiting loop seldom change the sample.
    const wanted = 2 ** Math.floor(Math.log2(BUDGET / entries));
    return { entries, sample: mayWait ? leadingSample(total, wanted) : spreadSample(grid, wanted) };
  };

  let [leading, entries] = [1, await entriesOf(0, 1)];
  const middle = mayWait || total === 1 ? 0 : await entriesOf(Math.floor(total / 2), 1);
  const heaviest = Math.max(entries, middle, 1);
  if (Math.min(entries, middle) * total > 2 * BUDGET) return sampled(heaviest);
  // The work may be uneven, and end early, so ever more of the grid is tried.
  while (leading < total && entries <= BUDGET) {
    leading = Math.min(total, Math.max(2 * leading, Math.floor(BUDGET / heaviest) + 1));
    entries = await entriesOf(0, leading);
  }
  if (entries > BUDGET) return sampled(Math.max(entries / leading, middle));
  return { entries: entries / total, sample: leadingSample(total, total) };
}

/** Leaves the dispatch's buffers and textures as they are. */
export async function countLines(
  device: GPUDevice,
  dispatch: BoundDispatch,
  { grid, block, signal }: { grid: Triple; block: Triple; signal?: AbortSignal },
): Promise<LineCounts> {
  let gate: GatedDispatch | undefined;
  let run: LoggedRun | undefined;
  try {
    gate = new GatedDispatch(device, dispatch);
    const shader = await countingPipeline(device, gate.dispatch);
    run = new LoggedRun(device, gate.dispatch, shader);
    const source = gatedSource(gate, run, signal);
    const { sample, entries } = await planFor(source, grid, gate.mayWait);
    const tally = new LineTally(shader, { grid, block }, sample.weightOf);
    const lengths = sample.ranges.map(([first, end]) => end - first);
    const wish = HEADROOM * entries * Math.max(...lengths);
    for (const range of sample.ranges) {
      await readRange(source, tally, [wish, maxEntries(device, shader)], range);
    }
    const countedWorkgroups = lengths.reduce((sum, length) => sum + length, 0);
    return { ...tally.counts, workgroups: product(grid), countedWorkgroups };
  } catch (cause) {
    signal?.throwIfAborted();
    throw uncountable(dispatch, cause);
  } finally {
    run?.dispose();
    gate?.destroy();
  }
}
