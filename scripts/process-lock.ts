// Lets one process at a time do a slow job, so that tests that start together download only once.
import { lstatSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';

const POLL_MS = 200;

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code;

// A symbolic link is created together with its content, the holder's process id, in one step.
function acquire(lock: string): boolean {
  try {
    symlinkSync(String(process.pid), lock);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

function isStale(lock: string, maxAgeMs: number): boolean {
  try {
    // Signal 0 only tests that the process exists. Its id may have been reused, so age counts too.
    process.kill(Number(readlinkSync(lock)), 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return true;
  }
  const stats = lstatSync(lock, { throwIfNoEntry: false });
  return stats !== undefined && Date.now() - stats.mtimeMs > maxAgeMs;
}

/**
 * Runs `job` while holding the file `lock`, and blocks until then. Two processes can both take
 * over a stale lock, so the job must still be safe to run twice.
 */
export function withLock(lock: string, maxAgeMs: number, job: () => void): void {
  while (!acquire(lock)) {
    if (isStale(lock, maxAgeMs)) rmSync(lock, { force: true });
    else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
  }
  try {
    job();
  } finally {
    rmSync(lock, { force: true });
  }
}
