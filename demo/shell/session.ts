import type { Context } from 'lanework';
import { button } from '../ui/controls.js';
import { find } from '../ui/dom.js';
import { showError } from './error.js';
import { Panel } from './panel.js';

/** Draws the view. `seconds` is the time to animate by, and zero while paused. */
type Frame = (seconds: number) => Promise<void>;

const maxStepSeconds = 0.1;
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
  #lastFrameMs = performance.now();

  constructor(readonly cx: Context) {
    this.panel = new Panel(cx.info);
    this.stage.replaceChildren();
    this.controls.replaceChildren();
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

  onFrame(frame: Frame): void {
    this.#frame = frame;
    this.redraw();
  }

  /** Asks for a frame. Requests made before it starts are coalesced. */
  redraw(): void {
    if (this.#requested || this.signal.aborted) return;
    this.#requested = true;
    if (!this.#moving) find('main').ariaBusy = 'true';
    requestAnimationFrame(() => this.run(() => this.#draw()));
  }

  /** Makes the view an animation, and gives the button that stops it. */
  playButton(): HTMLElement {
    this.#animated = true;
    const label = () => (playing ? 'Pause' : 'Play');
    const element = button(label(), () => {
      playing = !playing;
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

  async #draw(): Promise<void> {
    const now = performance.now();
    const seconds = Math.min((now - this.#lastFrameMs) / 1000, maxStepSeconds);
    this.#lastFrameMs = now;
    this.#requested = false;
    const { compiles } = this.cx.stats();
    try {
      await this.#frame?.(this.#moving ? seconds : 0);
      // A frame that compiled says little about the ones after it, so time another.
      if (this.#frame && this.cx.stats().compiles > compiles) {
        this.panel.resetTimings();
        this.redraw();
      }
    } finally {
      if (!this.signal.aborted) find('main').ariaBusy = String(this.#requested && !this.#moving);
    }
    if (this.#moving) this.redraw();
  }
}
