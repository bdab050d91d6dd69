// Tells the caller how a benchmark is going, and stops it where it has been cancelled.
import { duration } from './present/format.js';
import type { Settings } from './settings.js';

/** Nobody needs to be told of a shorter wait. */
const noticeableMs = 1000;

export class ProgressReporter {
  private done = 0;
  private label = '';
  private hasAnnounced = false;

  constructor(
    private readonly settings: Settings,
    private readonly checkAlive: () => void,
  ) {}

  checkRunning(): void {
    this.settings.signal?.throwIfAborted();
    this.checkAlive();
  }

  report(share: number, label: string): void {
    this.checkRunning();
    [this.done, this.label] = [Math.max(this.done, Math.floor(100 * share)), label];
    this.settings.onProgress?.({ done: this.done, total: 100, label });
  }

  announce(dispatchMs: number, totalMs: number): void {
    const { budgetMs, rows, onProgress } = this.settings;
    // The copy has a budget too.
    if (this.hasAnnounced || totalMs < Math.max(noticeableMs, 1.5 * budgetMs * (rows + 1))) return;
    this.hasAnnounced = true;
    const notice = `One dispatch takes about ${duration(dispatchMs)}, so the run will take about ${duration(totalMs)}.`;
    onProgress?.({ done: this.done, total: 100, label: this.label, notice });
  }
}
