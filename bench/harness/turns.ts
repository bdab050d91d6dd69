// A child process that answers one question at a time, and is suspended in between, so that a
// library's spinning threads take nothing from the next contender.
import type { ChildProcess } from 'node:child_process';

const living = new Set<ChildProcess>();
// A suspended process would not notice that its parent has gone.
process.on('exit', () => living.forEach((child) => child.kill('SIGKILL')));

export class TurnTaker {
  private readonly ended: Promise<string>;

  constructor(
    private readonly child: ChildProcess,
    private readonly limitMs: number,
  ) {
    let stderr = '';
    child.stderr?.on('data', (text) => (stderr += text));
    living.add(child);
    this.ended = new Promise((resolve) => {
      child.on('error', ({ message }) => resolve(message));
      child.on('close', (code, signal) => {
        living.delete(child);
        const errorLine = stderr.split('\n').find((line) => /error/i.test(line)) ?? '';
        resolve(`ended with ${signal ?? `status ${code}`} ${errorLine}`.trim());
      });
    });
  }

  /** Rejects if the process ends, or passes the time limit, before it answers. */
  async turn<T>(ask: () => Promise<T>): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<string>((resolve) => {
      timer = setTimeout(resolve, this.limitMs, `over the ${this.limitMs / 1000} s limit`);
    });
    const failure = Promise.race([late, this.ended]).then((why) => Promise.reject(new Error(why)));
    this.signal('SIGCONT');
    try {
      return await Promise.race([ask(), failure]);
    } finally {
      clearTimeout(timer);
      this.signal('SIGSTOP');
    }
  }

  async close(): Promise<void> {
    this.child.kill('SIGKILL');
    await this.ended;
  }

  private signal(name: NodeJS.Signals): void {
    if (process.platform !== 'win32') this.child.kill(name);
  }
}
