// Notices saves, for `--watch`. It polls by path, which still works after an editor has renamed a
// new file over the old one, and on shared folders that send no events.
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const pollMs = 100;

/** For each file, text that changes whenever it is written, replaced or removed. */
export const stampsOf = (paths: string[]): Promise<string[]> =>
  Promise.all(
    paths.map((path) =>
      stat(path).then(
        ({ ino, size, mtimeMs, ctimeMs }) => `${ino} ${size} ${mtimeMs} ${ctimeMs}`,
        () => 'missing',
      ),
    ),
  );

const areSame = (a: string[], b: string[]): boolean => a.every((stamp, at) => stamp === b[at]);

/** Resolves once a file differs from `stamps`, or `stop` aborts. */
export async function nextChange(
  paths: string[],
  stamps: string[],
  stop: AbortSignal,
): Promise<void> {
  while (!stop.aborted && areSame(stamps, await stampsOf(paths))) await sleep(pollMs);
}

/** The stamps, once they have held still for a while: a save may take several writes. */
export async function settledStamps(paths: string[], stop: AbortSignal): Promise<string[]> {
  for (;;) {
    const stamps = await stampsOf(paths);
    await sleep(pollMs);
    if (stop.aborted || areSame(stamps, await stampsOf(paths))) return stamps;
  }
}
