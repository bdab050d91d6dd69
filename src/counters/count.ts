// Counts one dispatch, in as many runs as its log needs.
import type { BoundDispatch, KernelCounters } from '../backend.js';
import { LaneworkError, messageOf } from '../errors.js';
import type { Instrumented } from './instrument.js';
import { capacityOf, MAX_SPAN } from './log.js';
import { LoggedRun } from './logged-run.js';
import { countingPipeline, maxBindingBytes, type CountingPipeline } from './pipeline.js';
import { Tally } from './tally.js';

/** The first log is sized by the buffers. One that proves too small costs another run. */
const FIRST_ENTRIES_PER_BYTE = 3;
const MIN_CAPACITY = 2 ** 16;
/** 192 MiB, if a binding can have that much. */
const MAX_CAPACITY = 2 ** 24;
/** Each range runs the whole grid again, so the time grows as the square of the accesses. */
const MAX_ACCESSES = 2 ** 28;

const tooMany = (what: string, most: number): LaneworkError =>
  new LaneworkError('limit', `${what} makes more than ${most} accesses. Count a smaller job.`);

export function uncountable({ source }: BoundDispatch, cause: unknown): LaneworkError {
  const code = cause instanceof LaneworkError ? cause.code : 'shader';
  return new LaneworkError(code, `${source.name} cannot be counted: ${messageOf(cause)}`, {
    cause,
  });
}

/** Takes the whole log of each range of workgroups, in order. Each comes from a run of its own. */
export interface LogReader {
  add(log: Uint32Array, workgroups: number, first: number): void;
}

export type LogSource = Pick<LoggedRun, 'run' | 'readEntries'>;

/** The most entries that one log can hold. */
export const maxEntries = (device: GPUDevice, { log }: CountingPipeline): number =>
  Math.min(MAX_CAPACITY, log.shared?.capacity ?? capacityOf(maxBindingBytes(device)));

/**
 * Reads the workgroups from `first` to before `end`, or to the end of the grid. The log starts with
 * room for `wish` entries, and may grow to hold `most`.
 */
export async function readRange(
  run: LogSource,
  reader: LogReader,
  [wish, most]: [wish: number, most: number],
  [first, end]: readonly [first: number, end: number] = [0, Infinity],
): Promise<void> {
  let capacity = Math.min(Math.max(Math.ceil(wish), MIN_CAPACITY), most);
  let [span, counted] = [MAX_SPAN, 0];
  while (first < end) {
    span = Math.min(span, end - first);
    const { entries, overflowed, workgroups } = await run.run(first, span, capacity);
    if (counted + entries > MAX_ACCESSES) throw tooMany('the dispatch', MAX_ACCESSES);
    end = Math.min(end, workgroups);
    span = Math.min(span, end - first);
    if (!overflowed) {
      await run.readEntries(entries, (words) => reader.add(words, span, first));
      counted += entries;
      first += span;
      if (2 * entries < capacity) span = Math.min(2 * span, MAX_SPAN);
      continue;
    }
    if (span === 1 && capacity === most) throw tooMany('one workgroup', most);
    // With some to spare, since a loop that waits on an atomic may take longer the next time.
    const wanted = Math.ceil(1.1 * Math.max(entries, capacity));
    if (entries > most || capacity === most) span = Math.ceil(span / Math.ceil(wanted / most));
    capacity = Math.min(wanted, most);
  }
}

/** Leaves the dispatch's buffers as they are. `maxCapacity` is the most entries in one log. */
export async function logDispatch<Reader extends LogReader>(
  device: GPUDevice,
  dispatch: BoundDispatch,
  readerFor: (shader: Instrumented) => Reader,
  maxCapacity = MAX_CAPACITY,
): Promise<Reader> {
  let run: LoggedRun | undefined;
  try {
    const counting = await countingPipeline(device, dispatch);
    run = new LoggedRun(device, dispatch, counting);
    const most = Math.min(maxCapacity, maxEntries(device, counting));
    const bytes = dispatch.bindings.reduce((sum, { size }) => sum + size, 0);
    const guess = counting.log.shared ? most : FIRST_ENTRIES_PER_BYTE * bytes;
    const reader = readerFor(counting);
    await readRange(run, reader, [guess, most]);
    return reader;
  } catch (cause) {
    throw uncountable(dispatch, cause);
  } finally {
    run?.dispose();
  }
}

export async function countDispatch(
  device: GPUDevice,
  dispatch: BoundDispatch,
  maxCapacity?: number,
): Promise<KernelCounters> {
  const tallyFor = ({ sites }: Instrumented): Tally => new Tally(sites);
  return (await logDispatch(device, dispatch, tallyFor, maxCapacity)).counters;
}
