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

/** A progress bar on standard error. It is drawn only if that is a terminal. */
export function startProgress(label: string, total: number): Progress {
  const stream = process.stderr;
  const notice = (text: string): void => void stream.write(`lanework: ${text}\n`);
  if (!stream.isTTY || process.env.TERM === 'dumb') return { update() {}, notice, stop() {} };

  const started = performance.now();
  let drawn = -Infinity;
  const update = (done: number, note = ''): void => {
    const now = performance.now();
    if (now - drawn < redrawMs && done < total) return;
    drawn = now;
    const fraction = total > 0 ? Math.min(done / total, 1) : 1;
    const bar = '#'.repeat(Math.floor(fraction * barWidth)).padEnd(barWidth, '-');
    const secondsLeft = ((now - started) / 1000) * (1 / fraction - 1);
    const left = fraction > 0 && fraction < 1 ? `, ${duration(secondsLeft)} left` : '';
    const line = `${label} [${bar}] ${done}/${total}${left} ${note}`.trimEnd();
    // A line that wraps cannot be redrawn in place.
    stream.write(clearLine + line.slice(0, (stream.columns || 80) - 1));
  };
  update(0);
  const stop = (): void => void stream.write(clearLine);
  return {
    update,
    stop,
    notice(text) {
      stop();
      notice(text);
      drawn = -Infinity;
    },
  };
}
