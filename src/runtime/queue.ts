import type { Eventually } from '../eventually.js';
import type { Pacer } from '../pacer.js';

/** It must not throw or reject. */
export type Job = () => Eventually<unknown>;

/** Runs jobs one at a time in the order issued, and at once if nothing is ahead of them. */
export class Queue {
  private jobs: Job[] = [];
  private next = 0;
  private running = false;

  constructor(private readonly pacer: Pacer) {}

  /** Whether every job so far has ended. */
  get empty(): boolean {
    return !this.running;
  }

  /** Whether a job pushed now would start before `push` returns. */
  get idle(): boolean {
    return this.empty && !this.pacer.due;
  }

  push(job: Job): void {
    this.jobs.push(job);
    if (!this.running) this.drain();
  }

  private readonly drain = (): void => {
    this.running = true;
    while (this.next < this.jobs.length) {
      if (this.next >= 1024 && 2 * this.next >= this.jobs.length) {
        this.jobs = this.jobs.slice(this.next);
        this.next = 0;
      }
      const pending = this.pacer.due ? this.pacer.rest() : this.jobs[this.next++]();
      if (pending instanceof Promise) return void pending.then(this.drain);
    }
    while (this.jobs.pop());
    this.next = 0;
    this.running = false;
  };
}
