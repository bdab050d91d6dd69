// A real server on loopback. REDIS_SERVER names another program, such as valkey-server.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Running } from './running.js';

const program = process.env.REDIS_SERVER ?? 'redis-server';

// Below the ports that the system hands out, and in a range for each test process, so that none is
// taken while its server is down.
let nextPort = 20_000 + (process.ppid % 40) * 300 + Number(process.env.VITEST_POOL_ID) * 100;

const isFree = (port: number): Promise<boolean> =>
  new Promise((resolve) => {
    const probe = createServer().on('error', () => resolve(false));
    probe.listen(port, '127.0.0.1', () => probe.close(() => resolve(true)));
  });

export async function freePort(): Promise<number> {
  for (;;) {
    const port = nextPort++;
    if (await isFree(port)) return port;
  }
}

export class RedisServer {
  readonly url: string;
  private readonly folder = mkdtempSync(join(tmpdir(), 'lanework-redis-'));
  private running?: Running;

  constructor(readonly port: number) {
    this.url = `redis://127.0.0.1:${port}`;
  }

  /** It keeps nothing on disk unless `settings` say so. */
  async start(...settings: string[]): Promise<void> {
    const basics = ['--bind', '127.0.0.1', '--port', String(this.port), '--save', ''];
    const child = spawn(program, [...basics, '--dir', this.folder, ...settings]);
    if (child.pid === undefined) {
      child.on('error', () => {});
      throw new Error(`Cannot run ${program}. Install it, or name a server in REDIS_SERVER.`);
    }
    this.running = new Running(child);
    await this.running.says('Ready to accept connections');
  }

  signal(signal: NodeJS.Signals): void {
    this.running?.child.kill(signal);
  }

  async kill(): Promise<void> {
    await this.running?.stop('SIGKILL');
  }

  async dispose(): Promise<void> {
    await this.kill();
    rmSync(this.folder, { recursive: true });
  }
}
