// Starts the workers, notices when one dies, and replaces it.
import { messageOf } from '../../src/errors.js';
import type { Platform, Thread } from '../../src/platform/platform.js';
import { SCRATCH_BYTES } from '../../src/schedule/cpu-geometry.js';
import type { Heap } from '../heap.js';
import * as Control from '../control.js';
import { busyWord, type WorkerSetup } from './tickets.js';
import script from './worker.ts?script';

/** For a worker to start, or to end. */
const TIMEOUT_MS = 3000;

export class Workers {
  /** Why a worker died while it ran a task. The pool clears it. */
  crash?: string;
  wereStarted = false;
  /** The workers beyond one for each spare core. They never spin, and wake only for long work. */
  readonly oversubscribed: number;
  private readonly threads: (Thread | undefined)[];
  private readonly scratch: number;
  private missing: number;

  constructor(
    private readonly heap: Heap,
    private readonly platform: Platform,
    public size: number,
    private readonly onOneThread: (note: string) => void,
  ) {
    this.threads = new Array(size).fill(undefined);
    this.missing = size;
    this.oversubscribed = Math.max(0, size + 1 - platform.cores);
    this.scratch = heap.allocate(size * SCRATCH_BYTES).address;
  }

  /** Each begins to claim tasks as soon as it is ready. */
  startMissing(onReady?: () => void): void {
    this.wereStarted = true;
    for (let index = 0; this.missing > 0 && index < this.size; index++) {
      if (!this.threads[index]) this.start(index, onReady);
    }
  }

  /** Starts the workers, and waits until they have all answered or timed out. */
  startAndWait(): Promise<void> {
    return new Promise((resolve) => {
      let awaited = this.size;
      const timer = setTimeout(() => {
        this.fallBackToOneThread(`one did not answer within ${TIMEOUT_MS / 1000} s`);
        resolve();
      }, TIMEOUT_MS);
      this.startMissing(() => {
        if (--awaited > 0 && this.size > 0) return;
        clearTimeout(timer);
        resolve();
      });
    });
  }

  isBusy(): boolean {
    return this.threads.some((_, index) => Atomics.load(this.heap.words, busyWord(index)));
  }

  /** Terminates the workers that hold a task, and waits for that before their memory is reused. */
  async terminateBusy(): Promise<void> {
    const ends = this.threads.map(
      (_, index) =>
        Atomics.load(this.heap.words, busyWord(index)) &&
        this.remove(index, 'it stopped answering'),
    );
    await Promise.race([Promise.all(ends), new Promise((late) => setTimeout(late, TIMEOUT_MS))]);
  }

  async stop(): Promise<void> {
    const { words } = this.heap;
    Atomics.store(words, Control.stop, 1);
    Atomics.notify(words, Control.end);
    this.size = 0;
    await Promise.all(this.threads.splice(0).map((thread) => thread?.stop()));
  }

  private start(index: number, onReady?: () => void): void {
    let thread: Thread | undefined;
    let started = false;
    const failed = (cause: unknown): void => {
      if (this.threads[index] !== thread) return;
      if (started) return void this.remove(index, messageOf(cause));
      this.fallBackToOneThread(`one did not start (${messageOf(cause)})`);
      onReady?.();
    };
    const ready = (): void => {
      started = true;
      onReady?.();
    };
    try {
      thread = this.threads[index] = this.platform.startThread(script, { ready, failed });
      this.missing--;
      const [scratch, oversubscribed] = [this.scratch + index * SCRATCH_BYTES, this.oversubscribed];
      thread.post({
        memory: this.heap.memory,
        index,
        scratch,
        oversubscribed,
      } satisfies WorkerSetup);
    } catch (error) {
      failed(error);
    }
  }

  private remove(index: number, cause: string): unknown {
    const ended = this.threads[index]?.stop();
    this.threads[index] = undefined;
    this.missing++;
    if (Atomics.exchange(this.heap.words, busyWord(index), 0)) this.crash = cause;
    return ended;
  }

  private fallBackToOneThread(cause: string): void {
    // A worker that is running a task finishes it, and then sees the flag.
    Atomics.store(this.heap.words, Control.stop, 1);
    if (this.isBusy()) this.size = 0;
    else void this.stop();
    const remedy = this.platform.threadsFailSilently
      ? ' If a Content Security Policy forbids blob: in worker-src, serve lanework/worker.js yourself and pass its address as workerUrl.'
      : '';
    this.onOneThread(
      `The CPU path runs on one thread, since its workers failed: ${cause}.${remedy}`,
    );
  }
}
