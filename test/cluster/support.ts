// Each test has a root, a server, and workers as processes, all its own.
import { readdirSync, writeFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import { decodeNpy } from 'lanework/io';
import { expect } from 'vitest';
import { test as base, npy } from '../cli/support.js';
import { freePort, RedisServer } from './redis-server.js';
import { Running, until } from './running.js';

/** Small whole numbers, so that a sum is exact in any order. */
export const x = new Float64Array(5_500_000).map((_, i) => ((i * 7919) % 1009) - 500);
/** The pieces of `sum(x)`, and of `2 * x`, which also writes its rows. */
export const [sumPieces, rowPieces] = [6, 11];
export const xFile = npy(x);
export const sumLine = `${x.reduce((sum, value) => sum + value, 0)}\n`;

export function expectSame(actual: ArrayLike<number>, expected: ArrayLike<number>): void {
  expect(actual.length).toBe(expected.length);
  let at = 0;
  while (at < expected.length && Object.is(actual[at], expected[at])) at++;
  expect(actual[at], `element ${at}`).toBe(expected[at]);
}

/** Blocks a worker's main thread, as a long piece does, once it has computed its `nth` piece. */
const holding = (nth: number, gate: string): string => `
  import { existsSync, writeSync } from 'node:fs';
  import { Worker } from 'node:worker_threads';
  const { postMessage } = Worker.prototype;
  let results = 0;
  Worker.prototype.postMessage = function (message, moved) {
    if (message.type === 'result' && ++results === ${nth}) {
      writeSync(2, 'holding\\n');
      const cell = new Int32Array(new SharedArrayBuffer(4));
      while (!existsSync(${JSON.stringify(gate)})) Atomics.wait(cell, 0, 0, 20);
    }
    postMessage.call(this, message, moved);
  };`;

interface Setting {
  /** An empty one gives --queue with no URL. */
  url?: string;
  root?: string;
  env?: Record<string, string>;
  preload?: string;
  shell?: string;
}

const words = (text: string): string[] => text.split(' ').filter(Boolean);
const oneThread = words('--backend cpu --threads 1');

class Cluster {
  private readonly started: Running[] = [];
  private readonly clients: Redis[] = [];

  constructor(
    private readonly folder,
    readonly server: RedisServer,
  ) {}

  start(args: string[], setting: Setting = {}): Running {
    const env = { LANEWORK_QUEUE: '', LANEWORK_QUEUE_PASSWORD: '', ...setting.env };
    const running = new Running(this.folder.start(args, { ...setting, env }));
    this.started.push(running);
    return running;
  }

  /** With `holdAt`, it says "holding" at that piece, and goes on once `release` is called. */
  worker(setting: Setting & { holdAt?: number; flags?: string } = {}): Running {
    const { url = this.server.url, root = '.', holdAt, flags = '' } = setting;
    const preload = holdAt ? holding(holdAt, this.folder.path('gate')) : setting.preload;
    const args = [...oneThread, ...words(`${flags} --root ${root} --queue ${url}`)];
    return this.start(['worker', ...args], { ...setting, preload });
  }

  release = (): void => writeFileSync(this.folder.path('gate'), '');

  send(formula: string, rest: string, setting: Setting = {}): Running {
    const { url = this.server.url, root = '.' } = setting;
    const args = [...oneThread, ...words(`${rest} --root ${root} --queue ${url}`)];
    return this.start(['eval', formula, ...args], setting);
  }

  /** A job whose only worker has delivered two pieces, and holds the third. A fourth is waiting. */
  async inMidJob(formula: string, rest: string): Promise<{ sender: Running; worker: Running }> {
    const worker = this.worker({ holdAt: 3 });
    const sender = this.send(formula, rest);
    await worker.says('holding');
    const redis = this.client();
    await until(
      () => redis.llen('lanework:pieces:wait'),
      () => 'a fourth piece',
    );
    redis.disconnect();
    return { sender, worker };
  }

  /** Stops a worker, and gives the number of pieces that it computed. */
  async piecesOf(worker: Running): Promise<number> {
    await worker.says('worker ready');
    const { status, stderr } = await worker.stop('SIGTERM');
    expect(status, stderr).toBe(0);
    return Number(/stopped after (\d+) piece/.exec(stderr)![1]);
  }

  client(url = this.server.url): Redis {
    const redis = new Redis(url, { maxRetriesPerRequest: null }).on('error', () => {});
    this.clients.push(redis);
    return redis;
  }

  /** Waits until this many senders have begun a pass. */
  async untilPasses(count: number): Promise<void> {
    const redis = this.client();
    await until(
      async () => (await redis.keys('lanework:pass:*')).length === count,
      () => `${count} passes`,
    );
  }

  /** The hidden files and folders in the root. */
  litter = (): string[] => readdirSync(this.folder.root).filter((name) => name.startsWith('.'));

  /** The keys that belong to some job, and not to the queue itself. */
  async jobKeys(): Promise<string[]> {
    const keys = await this.client().keys('*');
    return keys.filter((key) => /^lanework:(pass:|results:|pieces:(piece-|wait))/.test(key));
  }

  async expectSum(sender: Running): Promise<void> {
    const { status, stdout, stderr } = await sender.ended;
    expect({ status, stdout }, stderr).toEqual({ status: 0, stdout: sumLine });
  }

  async expectDoubled(sender: Running, name = 'out.npy'): Promise<void> {
    const { status, stderr } = await sender.ended;
    expect(status, stderr).toBe(0);
    expectSame(
      decodeNpy(this.folder.read(name)).data,
      x.map((value) => 2 * value),
    );
  }

  async dispose(): Promise<void> {
    for (const client of this.clients) client.disconnect();
    await Promise.all(this.started.map((running) => running.stop('SIGKILL')));
    await this.server.dispose();
  }
}

/** `idle` has not started its server. Both have x.npy in the root. */
export const test = base.extend<{ idle: Cluster; cluster: Cluster }>({
  async idle({ folder }, use) {
    folder.write({ 'x.npy': xFile });
    const cluster = new Cluster(folder, new RedisServer(await freePort()));
    await use(cluster);
    await cluster.dispose();
  },
  async cluster({ idle }, use) {
    await idle.server.start();
    await use(idle);
  },
});
