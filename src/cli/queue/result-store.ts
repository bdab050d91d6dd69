// A job's results by name: in its folder, or in Redis where that cannot be written or read.
import type { Redis } from 'ioredis';
import { redisKeys } from './connection.js';
import { queuePolicy } from './policy.js';
import type { Place } from './reply.js';
import { ResultFolder } from './result-folder.js';
import type { Root } from './root.js';

export class ResultStore {
  readonly folder: ResultFolder;
  private readonly key: string;
  private keptBytes = 0;

  constructor(
    private readonly redis: Redis,
    root: Root,
    job: string,
  ) {
    this.folder = new ResultFolder(root, job);
    this.key = redisKeys.results(job);
  }

  async list(): Promise<Map<string, Place>> {
    const places = new Map<string, Place>();
    for (const name of await this.folder.list()) places.set(name, 'file');
    for (const name of await this.redis.hkeys(this.key)) places.set(name, 'redis');
    return places;
  }

  async putInRedis(name: string, bytes: Uint8Array): Promise<void> {
    const value = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    await Promise.all([
      this.redis.hset(this.key, name, value),
      this.redis.pexpire(this.key, queuePolicy.keepResults),
    ]);
  }

  /** Gives a result, if it is still there. Past a few megabytes, Redis then forgets it. */
  async take(name: string, place: Place): Promise<Uint8Array | undefined> {
    if (place === 'file') return this.folder.read(name);
    const bytes = await this.redis.hgetBuffer(this.key, name);
    if (!bytes) return undefined;
    if (this.keptBytes + bytes.length <= queuePolicy.keptInRedis) this.keptBytes += bytes.length;
    else await this.redis.hdel(this.key, name);
    // A copy, since the client's buffer may hold other replies too.
    return new Uint8Array(bytes);
  }

  async clearRedis(): Promise<void> {
    await this.redis.unlink(this.key);
  }
}
