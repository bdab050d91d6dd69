// The progress bar of a job that is read in pieces.
import type { StreamProgress } from '../io/stream-types.js';
import { showBytes } from '../io/input.js';
import { bar, type StatusLine, timeLeft } from './progress.js';

export function showProgress(line: StatusLine): (progress: StreamProgress) => void {
  let started: number | undefined;
  let passStarted = 0;
  let reports = 0;
  return ({ pass, passes, rows, bytes, fraction }) => {
    const now = performance.now();
    started ??= now;
    if (rows === 0) passStarted = now;
    // The first piece gives the first rate, which is shown at once.
    const isUrgent = rows === 0 || ++reports === 1;
    line.draw(() => {
      const label = passes > 1 ? `pass ${pass}/${passes} ` : '';
      const rate = rows > 0 ? `, ${showBytes((1000 * bytes) / (now - passStarted))}/s` : '';
      if (fraction === undefined) return `${label}${showBytes(bytes)}${rate}`;
      const done = (pass - 1 + fraction) / passes;
      const left = timeLeft(done, (now - started!) / 1000);
      return `${label}${bar(done)} ${Math.floor(100 * done)}%${rate}${left}`;
    }, isUrgent);
  };
}
