import type { Context } from 'lanework';
import { button } from '../ui/controls.js';
import { find } from '../ui/dom.js';
import { showError } from './error.js';
import { Panel } from './panel.js';

/** Draws the view. `seconds` is the time played since the last frame, and zero while paused. */
type Frame = (seconds: number) => Promise<void>;

let playing = !matchMedia('(prefers-reduced-motion: reduce)').matches;

/** One view on one context: its part of the page, and its frames, which never overlap. */
export class Session {
  readonly stage = find('#stage');
  readonly controls = find('#controls');
  readonly panel: Panel;
  readonly #closing = new AbortController();
  readonly signal = this.#closing.signal;
  #frame?: Frame;
  #release?: () => void;
  #work: Promise<unknown> = Promise.resolve();
  #animated = false;
  #requested = false;
  #changes = 0;
  #lastFrameMs = 0;

  constructor(readonly cx: Context) {
    this.panel = new Panel(cx);
    this.stage.replaceChildren();
    this.controls.replaceChildren();
    const { signal } = this;
    // Any control may change the work, and a median would go on showing the old work's time.
    for (const type of ['input', 'click'])
      find('main').addEventListener(type, () => this.panel.resetTimings(), { signal });
    // A hidden page gets no frames, and the time that it was away is not played.
    document.addEventListener('visibilitychange', () => this.#restartClock(), { signal });
  }

  /** Runs `job` between frames, and shows its failure in the page. */
  run(job: () => void | Promise<void>): Promise<unknown> {
    return (this.#work = this.#work.then(async () => {
      try {
        if (!this.signal.aborted) await job();
      } catch (error) {
        if (!this.signal.aborted) showError(error);
      }
    }));
  }

  /** Runs `job` between frames, and then draws what it changed. */
  change(job: () => void | Promise<void>): void {
    this.#changes++;
    this.#showBusy();
    // A frame that is asked for now might be one that is already queued ahead of the job.
    this.run(job).then(() => {
      this.#changes--;
      this.redraw();
    });
  }

  onFrame(frame: Frame): void {
    this.#frame = frame;
    this.#restartClock();
    this.redraw();
  }

  /** Asks for a frame. Requests made before it starts are coalesced. */
  redraw(): void {
    if (this.#requested || this.signal.aborted) return;
    this.#requested = true;
    if (!this.#moving) this.#showBusy();
    requestAnimationFrame(() => this.run(() => this.#draw()));
  }

  /** Makes the view an animation, and gives the button that stops it. */
  playButton(): HTMLElement {
    this.#animated = true;
    const label = () => (playing ? 'Pause' : 'Play');
    const element = button(label(), () => {
      playing = !playing;
      this.#restartClock();
      element.textContent = label();
      this.redraw();
    });
    return element;
  }

  /** `release` runs after the last frame, and before the context is disposed. */
  onClose(release: () => void): void {
    this.#release = release;
  }

  /** Starts no more frames or jobs. */
  stop(): void {
    this.#closing.abort();
  }

  async close(): Promise<void> {
    this.stop();
    await this.#work;
    this.#release?.();
    await this.cx.dispose();
  }

  get #moving(): boolean {
    return this.#animated && playing;
  }

  #showBusy(): void {
    const isBehind = this.#requested || this.#changes > 0;
    if (!this.signal.aborted) find('main').ariaBusy = String(isBehind && !this.#moving);
  }

  /** Gives the seconds since it was last restarted. */
  #restartClock(): number {
    const before = this.#lastFrameMs;
    this.#lastFrameMs = performance.now();
    return (this.#lastFrameMs - before) / 1000;
  }

  async #draw(): Promise<void> {
    const seconds = this.#restartClock();
    this.#requested = false;
    // A still picture shows the time of the frame that made it.
    if (!this.#moving) this.panel.resetTimings();
    const { compiles } = this.cx.stats();
    try {
      await this.#frame?.(this.#moving ? seconds : 0);
      // A frame that compiled says little about the ones after it, so time another.
      if (this.#frame && this.cx.stats().compiles > compiles) {
        this.panel.resetTimings();
        this.redraw();
      }
    } finally {
      this.#showBusy();
    }
    if (this.#moving) this.redraw();
  }
}
