// The claiming of tasks, which is the same for the calling thread and for the workers.
import * as Control from '../control.js';

/** Runs units `first` to `end` of the step in the header, with `scratch` for its own use. */
export type Entry = (first: number, end: number, scratch: number) => void;

export function instantiate(code: Uint8Array<ArrayBuffer>, memory: WebAssembly.Memory): Entry {
  const module = new WebAssembly.Module(code);
  return new WebAssembly.Instance(module, { env: { memory } }).exports.run as Entry;
}

/** Gives the number of a task that is now this thread's, or -1 if none is left. */
export function claim(control: Int32Array): number {
  for (;;) {
    const ticket = Atomics.load(control, Control.next);
    if (((Atomics.load(control, Control.end) - ticket) | 0) <= 0) return -1;
    if (Atomics.compareExchange(control, Control.next, ticket, (ticket + 1) | 0) === ticket) {
      return (ticket - control[Control.firstTicket]) | 0;
    }
  }
}

/** Gives whether it was the last task of the dispatch to finish. */
export function runTask(control: Int32Array, task: number, entry: Entry, scratch: number): boolean {
  const [units, batch] = [control[Control.units], control[Control.batch]];
  entry(task * batch, Math.min(units, (task + 1) * batch), scratch);
  return (Atomics.add(control, Control.done, 1) + 1) * batch >= units;
}

export const busyWord = (worker: number): number => Control.busy + 16 * worker;

/** The one message that a worker ever gets. */
export interface WorkerSetup {
  readonly memory: WebAssembly.Memory;
  readonly index: number;
  readonly scratch: number;
  /** How many workers must be asleep before one may spin, so that no core is shared. */
  readonly oversubscribed: number;
}
