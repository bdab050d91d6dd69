// What a sender and a worker share: the libraries, the connection, and the names in Redis.
import { isIP } from 'node:net';
import type { Redis } from 'ioredis';
import { messageOf } from '../../errors.js';
import { JobError } from '../exit.js';
import type { Address } from './address.js';
import { queuePolicy } from './policy.js';

export const queueName = 'pieces';
const prefix = 'lanework';

export const redisKeys = {
  workers: `${prefix}:workers`,
  pass: (id: string): string => `${prefix}:pass:${id}`,
  results: (job: string): string => `${prefix}:results:${job}`,
};

export type BullMq = typeof import('bullmq');

async function loadLibraries(): Promise<[BullMq, typeof import('ioredis')]> {
  try {
    return [await import('bullmq'), await import('ioredis')];
  } catch (error) {
    if (!/MODULE_NOT_FOUND$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
    throw new JobError(
      'a queue needs the optional packages bullmq and ioredis. Install them beside lanework: npm install bullmq@6 ioredis@6',
    );
  }
}

/** The server answered, and will answer the same if it is asked again. */
export const isRefusal = (error: unknown): boolean =>
  (error as Error | undefined)?.name === 'ReplyError' &&
  !/^(LOADING|BUSY|MASTERDOWN|TRYAGAIN|UNBLOCKED|ERR max number of clients)/.test(messageOf(error));

/** It reconnects, and holds commands back meanwhile, until it is closed. */
export class Connection {
  readonly redis: Redis;
  /** It, and the copies that BullMQ makes of it for blocking reads. */
  private readonly clients: Redis[] = [];

  static async open(address: Address): Promise<Connection> {
    const [bullmq, ioredis] = await loadLibraries();
    return new Connection(address, bullmq, ioredis.Redis);
  }

  private constructor(
    readonly address: Address,
    readonly bullmq: BullMq,
    Client: typeof Redis,
  ) {
    const { host, port, db, username, password = username && '' } = address;
    this.redis = new Client({
      ...{ host, port, db, username, password },
      tls: address.tls ? { servername: isIP(host) ? undefined : host } : undefined,
      retryStrategy: () => queuePolicy.reconnect,
      maxRetriesPerRequest: null,
      socketTimeout: queuePolicy.socketTimeout,
      disconnectTimeout: 0,
      // These would let a server send us, and the password, to another host.
      maintNotifications: 'disabled',
    });
    this.clients.push(this.redis);
    const duplicate = this.redis.duplicate.bind(this.redis);
    this.redis.duplicate = ((changes) => {
      const copy = duplicate(changes);
      this.clients.push(copy);
      return copy;
    }) as Redis['duplicate'];
  }

  /** For BullMQ's classes. Its version check needs INFO, which a restricted user may not run. */
  get options(): { connection: Redis; prefix: string; skipVersionCheck: true } {
    return { connection: this.redis, prefix, skipVersionCheck: true };
  }

  /** The server's clock, in milliseconds. Those of the machines may disagree. */
  async now(): Promise<number> {
    const [seconds, microseconds] = await this.redis.time();
    return Number(seconds) * 1000 + Math.floor(Number(microseconds) / 1000);
  }

  /** A library's message. A server may quote the command that held the password. */
  reason(error: unknown): string {
    const { password } = this.address;
    const text = messageOf(error) || String((error as NodeJS.ErrnoException).code);
    const unquoted = text.replace(/,? with args beginning with.*/s, '');
    return (password ? unquoted.replaceAll(password, '***') : unquoted).replace(/\.?\s*$/, '');
  }

  failure(error: unknown): JobError {
    const queue = `the queue at ${this.address.shown}`;
    if (/^WRONGPASS|invalid password/.test(messageOf(error)) && this.address.password) {
      return new JobError(`${queue} refused the user name or the password.`);
    }
    if (/^(NOAUTH|WRONGPASS)/.test(messageOf(error))) {
      return new JobError(`${queue} needs a password, in the URL or in LANEWORK_QUEUE_PASSWORD.`);
    }
    const problem = isRefusal(error) ? `${queue} refused a command` : `cannot reach ${queue}`;
    return new JobError(`${problem}: ${this.reason(error)}.`);
  }

  /** It does not wait for the server, which may be gone. */
  close(): void {
    for (const client of this.clients) {
      // BullMQ's watchdog would connect again, and keep the process alive.
      client.connect = () => Promise.reject(new Error('Connection is closed.'));
      client.on('error', () => {}).disconnect();
    }
  }
}
