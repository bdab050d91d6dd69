// A child process whose output can be waited for.
import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until `holds`. The limit is there to end a hang. */
export async function until(holds: () => unknown, what: () => string): Promise<void> {
  const limit = performance.now() + 90_000;
  while (!(await holds())) {
    if (performance.now() > limit) throw new Error(`Gave up waiting for ${what()}`);
    await sleep(20);
  }
}

export interface Outcome {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

export class Running {
  stdout = '';
  stderr = '';
  hasEnded = false;
  readonly ended: Promise<Outcome>;

  constructor(readonly child: ChildProcess) {
    child.stdout?.on('data', (chunk) => (this.stdout += chunk));
    child.stderr?.on('data', (chunk) => (this.stderr += chunk));
    child.on('error', (error) => (this.stderr += error.message));
    this.ended = new Promise((resolve) => {
      child.on('close', (status, signal) => {
        this.hasEnded = true;
        resolve({ status, signal, stdout: this.stdout, stderr: this.stderr });
      });
    });
  }

  async says(text: string): Promise<this> {
    const output = (): string => this.stdout + this.stderr;
    await until(
      () => this.hasEnded || output().includes(text),
      () => `"${text}" in:\n${output()}`,
    );
    if (!output().includes(text)) throw new Error(`It ended without "${text}":\n${output()}`);
    return this;
  }

  stop(signal: NodeJS.Signals): Promise<Outcome> {
    this.child.kill(signal);
    return this.ended;
  }
}
