// The workers that are alive. CLIENT LIST would count frozen ones, and many servers forbid it.
import { type Connection, redisKeys } from './connection.js';
import { queuePolicy } from './policy.js';

export async function announceWorker(connection: Connection, id: string): Promise<void> {
  const { redis } = connection;
  const now = await connection.now();
  await Promise.all([
    redis.zadd(redisKeys.workers, now, id),
    redis.zremrangebyscore(redisKeys.workers, '-inf', now - queuePolicy.lock),
    redis.pexpire(redisKeys.workers, queuePolicy.lock),
  ]);
}

export async function retireWorker({ redis }: Connection, id: string): Promise<void> {
  await redis.zrem(redisKeys.workers, id);
}

export async function countWorkers(connection: Connection): Promise<number> {
  const since = (await connection.now()) - queuePolicy.lock;
  return connection.redis.zcount(redisKeys.workers, since, '+inf');
}
