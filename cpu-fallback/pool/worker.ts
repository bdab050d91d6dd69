// A worker's main loop. Dispatches and their wasm code reach it through the shared memory.
import { Lru } from '../../src/lru.js';
import * as Control from '../control.js';
import { busyWord, claim, instantiate, runTask, type Entry, type WorkerSetup } from './tickets.js';

/** Long enough to bridge the gap between two steps of a loop. */
const SPIN_MS = 0.25;

/** Gives whether a dispatch came after the one that ended at ticket `end`. */
function spin(control: Int32Array, end: number): boolean {
  const until = performance.now() + SPIN_MS;
  for (let turn = 1; turn % 64 !== 0 || performance.now() < until; turn++) {
    if (Atomics.load(control, Control.end) !== end) return true;
  }
  return false;
}

function sleep(control: Int32Array, end: number): void {
  Atomics.add(control, Control.sleepers, 1);
  if (!Atomics.load(control, Control.stop)) Atomics.wait(control, Control.end, end);
  Atomics.sub(control, Control.sleepers, 1);
}

function serve({ memory, index, scratch, oversubscribed }: WorkerSetup): void {
  const control = new Int32Array(memory.buffer, 0, busyWord(index) + 1);
  const kernels = new Lru<number, Entry>(256);
  const compile = (): Entry => {
    const [address, length] = [control[Control.codeAddress] >>> 0, control[Control.codeLength]];
    // Growing by nothing brings this thread's view of the memory up to date.
    if (address + length > memory.buffer.byteLength) memory.grow(0);
    return instantiate(new Uint8Array(memory.buffer, address, length).slice(), memory);
  };

  while (!Atomics.load(control, Control.stop)) {
    const end = Atomics.load(control, Control.end);
    Atomics.store(control, busyWord(index), 1);
    for (let task = claim(control); task >= 0; task = claim(control)) {
      const last = runTask(
        control,
        task,
        kernels.obtain(control[Control.kernel], compile),
        scratch,
      );
      if (last && Atomics.load(control, Control.callerWaits)) Atomics.notify(control, Control.done);
    }
    Atomics.store(control, busyWord(index), 0);

    if (Atomics.load(control, Control.sleepers) < oversubscribed)
      sleep(control, Atomics.load(control, Control.end));
    else if (!spin(control, end)) sleep(control, end);
  }
}

self.onmessage = ({ data }: MessageEvent<WorkerSetup>) => {
  self.postMessage('ready');
  serve(data);
};
