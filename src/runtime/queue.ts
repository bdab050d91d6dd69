import { drive, type Coroutine } from '../coroutine.js';
import type { TimeSlice } from '../time-slice.js';

export interface QueueHooks {
  beforeJob(): void;
  onError(error: unknown): void;
  afterJob(): void;
}

/** Runs jobs one at a time in the order issued, and at once if nothing is ahead of them. */
export class Queue {
  private jobs: Coroutine<unknown>[] = [];
  private next = 0;
  private running = false;

  constructor(
    private readonly timeSlice: TimeSlice,
    private readonly hooks: QueueHooks,
  ) {}

  /** Whether every job so far has ended. */
  get empty(): boolean {
    return !this.running;
  }

  /** Whether a job pushed now would start before `push` returns. */
  get idle(): boolean {
    return this.empty && !this.timeSlice.expired;
  }

  push(job: Coroutine<unknown>): void {
    this.jobs.push(job);
    if (!this.running) void drive(this.drain());
  }

  private *drain(): Coroutine {
    this.running = true;
    while (this.next < this.jobs.length) {
      if (this.timeSlice.expired) yield this.timeSlice.yieldToEventLoop();
      this.hooks.beforeJob();
      try {
        yield* this.take();
      } catch (error) {
        this.hooks.onError(error);
      }
      this.hooks.afterJob();
    }
    while (this.jobs.pop());
    this.next = 0;
    this.running = false;
  }

  /** `shift` is linear on a long array, so finished jobs are dropped in batches. */
  private take(): Coroutine<unknown> {
    if (this.next >= 1024 && 2 * this.next >= this.jobs.length) {
      this.jobs = this.jobs.slice(this.next);
      this.next = 0;
    }
    return this.jobs[this.next++];
  }
}
