// Counts one dispatch, in as many runs as its log needs.
import type { BoundDispatch, KernelCounters } from '../backend.js';
import { LaneworkError, messageOf } from '../errors.js';
import type { Instrumented } from './instrument.js';
import { capacityOf, MAX_SPAN } from './log.js';
import { LoggedRun } from './logged-run.js';
import { countingPipeline, maxBindingBytes } from './pipeline.js';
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

/** Takes the whole log of each range of workgroups, in order. */
export interface LogReader {
  add(log: Uint32Array, workgroups: number): void;
}

/** The log starts with room for `capacity` entries, and may grow to hold `most`. */
async function readRanges(
  run: LoggedRun,
  reader: LogReader,
  capacity: number,
  most: number,
): Promise<void> {
  let [first, span, counted] = [0, MAX_SPAN, 0];
  for (;;) {
    const { entries, overflowed, workgroups } = await run.run(first, span, capacity);
    if (counted + entries > MAX_ACCESSES) throw tooMany('the dispatch', MAX_ACCESSES);
    span = Math.min(span, workgroups - first);
    if (!overflowed) {
      await run.readEntries(entries, (words) => reader.add(words, span));
      counted += entries;
      first += span;
      if (first >= workgroups) return;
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
    const { shared } = counting.log;
    const most = Math.min(maxCapacity, shared?.capacity ?? capacityOf(maxBindingBytes(device)));
    const bytes = dispatch.bindings.reduce((sum, { size }) => sum + size, 0);
    const guess = shared ? most : Math.max(MIN_CAPACITY, FIRST_ENTRIES_PER_BYTE * bytes);
    const reader = readerFor(counting);
    await readRanges(run, reader, Math.min(guess, most), most);
    return reader;
  } catch (cause) {
    const code = cause instanceof LaneworkError ? cause.code : 'shader';
    const message = `${dispatch.source.name} cannot be counted: ${messageOf(cause)}`;
    throw new LaneworkError(code, message, { cause });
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
