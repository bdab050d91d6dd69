const barWidth = 24;
const redrawMs = 100;
const clearLine = '\r\x1b[K';

export interface Progress {
  /** Cheap enough to call on every step. `note` names the current work. */
  update(done: number, note?: string): void;
  /** Prints a line that stays, above the bar. It is printed to a pipe too. */
  notice(text: string): void;
  /** Clears the bar, so that a result or a message starts on a clean line. */
  stop(): void;
}

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A line on standard error that is drawn over and over. It is drawn only if that is a terminal. */
export interface StatusLine extends Omit<Progress, 'update'> {
  /** `text` is called only if it is time to draw, or `isUrgent`. */
  draw(text: () => string, isUrgent?: boolean): void;
}

export function statusLine(): StatusLine {
  const stream = process.stderr;
  const notice = (text: string): void => void stream.write(`lanework: ${text}\n`);
  if (!stream.isTTY || process.env.TERM === 'dumb') return { draw() {}, notice, stop() {} };

  let drawn = -Infinity;
  let isShown = false;
  const stop = (): void => {
    if (isShown) stream.write(clearLine);
    isShown = false;
  };
  return {
    draw(text, isUrgent) {
      const now = performance.now();
      if (now - drawn < redrawMs && !isUrgent) return;
      [drawn, isShown] = [now, true];
      // A line that wraps cannot be redrawn in place.
      stream.write(
        clearLine +
          text()
            .trimEnd()
            .slice(0, (stream.columns || 80) - 1),
      );
    },
    stop,
    notice(text) {
      stop();
      notice(text);
      drawn = -Infinity;
    },
  };
}

export const bar = (fraction: number): string =>
  `[${'#'.repeat(Math.floor(fraction * barWidth)).padEnd(barWidth, '-')}]`;

/** The time left, for work that has got this far in so many seconds. */
export const timeLeft = (fraction: number, seconds: number): string =>
  fraction > 0 && fraction < 1 ? `, ${duration(seconds * (1 / fraction - 1))} left` : '';

/** A bar for `total` steps. */
export function startProgress(label: string, total: number): Progress {
  const { draw, notice, stop } = statusLine();
  const started = performance.now();
  const update = (done: number, note = ''): void =>
    draw(() => {
      const fraction = total > 0 ? Math.min(done / total, 1) : 1;
      const left = timeLeft(fraction, (performance.now() - started) / 1000);
      return `${label} ${bar(fraction)} ${done}/${total}${left} ${note}`;
    }, done >= total);
  update(0);
  return { update, notice, stop };
}
