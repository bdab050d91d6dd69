// Starts the workers, notices when one dies, and replaces it.
import { messageOf } from '../../src/errors.js';
import type { Platform, Thread } from '../../src/platform/platform.js';
import { SCRATCH_BYTES } from '../../src/schedule/cpu-geometry.js';
import type { Heap } from '../heap.js';
import { Control } from '../memory-map.js';
import { busyWord, type Welcome } from './tickets.js';
import script from './worker.ts?script';

/** For a worker to start, or to end. */
const TIMEOUT_MS = 3000;

export class Crew {
  /** Why a worker died with a task in hand. The pool clears it. */
  casualty?: string;
  /** The workers beyond one for each spare core. They never spin, and wake only for long work. */
  readonly surplus: number;
  private readonly threads: (Thread | undefined)[];
  private readonly scratch: number;
  private vacancies: number;

  constructor(
    private readonly heap: Heap,
    private readonly platform: Platform,
    public size: number,
    private readonly giveUp: (note: string) => void,
  ) {
    this.threads = new Array(size).fill(undefined);
    this.vacancies = size;
    this.surplus = Math.max(0, size + 1 - platform.cores);
    this.scratch = heap.allocate(size * SCRATCH_BYTES).address;
  }

  /** Starts the missing workers. They join in whenever they are ready. */
  fill(onReady?: () => void): void {
    for (let index = 0; this.vacancies > 0 && index < this.size; index++) {
      if (!this.threads[index]) this.start(index, onReady);
    }
  }

  /** Starts the workers, and waits until they have all answered or been given up. */
  prove(): Promise<void> {
    return new Promise((resolve) => {
      let awaited = this.size;
      const timer = setTimeout(() => {
        this.disband(`one did not answer within ${TIMEOUT_MS / 1000} s`);
        resolve();
      }, TIMEOUT_MS);
      this.fill(() => {
        if (--awaited > 0 && this.size > 0) return;
        clearTimeout(timer);
        resolve();
      });
    });
  }

  isBusy(): boolean {
    return this.threads.some((_, index) => Atomics.load(this.heap.words, busyWord(index)));
  }

  /** Gives up on the workers that hold a task, and lets them end before their memory is reused. */
  async dismissBusy(): Promise<void> {
    const ends = this.threads.map(
      (_, index) =>
        Atomics.load(this.heap.words, busyWord(index)) && this.bury(index, 'it stopped answering'),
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
      if (started) return void this.bury(index, messageOf(cause));
      this.disband(`one did not start (${messageOf(cause)})`);
      onReady?.();
    };
    const ready = (): void => {
      started = true;
      onReady?.();
    };
    try {
      thread = this.threads[index] = this.platform.startThread(script, { ready, failed });
      this.vacancies--;
      const [scratch, surplus] = [this.scratch + index * SCRATCH_BYTES, this.surplus];
      thread.post({ memory: this.heap.memory, index, scratch, surplus } satisfies Welcome);
    } catch (error) {
      failed(error);
    }
  }

  private bury(index: number, cause: string): unknown {
    const ended = this.threads[index]?.stop();
    this.threads[index] = undefined;
    this.vacancies++;
    if (Atomics.exchange(this.heap.words, busyWord(index), 0)) this.casualty = cause;
    return ended;
  }

  private disband(cause: string): void {
    // A worker that is at a task finishes it, and then sees the flag.
    Atomics.store(this.heap.words, Control.stop, 1);
    if (this.isBusy()) this.size = 0;
    else void this.stop();
    const remedy = this.platform.threadsNeedProof
      ? ' If a Content Security Policy forbids blob: in worker-src, serve lanework/worker.js yourself and pass its address as workerUrl.'
      : '';
    this.giveUp(`The CPU path runs on one thread, since its workers failed: ${cause}.${remedy}`);
  }
}
