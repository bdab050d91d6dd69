// What a worker does with one task, apart from computing it.
import { hostname } from 'node:os';
import { isErrorNamed } from '../../errors.js';
import { type Connection, redisKeys } from './connection.js';
import { decodePass, decodeTask, type Pass, type Task } from './protocol.js';
import { failureOf, type Reply } from './reply.js';
import { ResultStore } from './result-store.js';
import type { Root } from './root.js';
import type { Computed } from './thread-messages.js';

export class TaskHandler {
  private last?: { id: string; pass: Pass };

  constructor(
    private readonly connection: Connection,
    private readonly root: Root,
    /** Gives nothing if the worker is stopping. The sender then sends the task again. */
    private readonly compute: (pass: Pass, task: Task) => Promise<Computed> | undefined,
  ) {}

  /** It never throws: whatever is wrong with a task is the sender's to report. */
  async handle(data: unknown): Promise<Reply> {
    const reply = await this.run(data).catch((error): Reply => {
      const isServers = isErrorNamed(error, 'ReplyError');
      return { failure: failureOf(isServers ? this.connection.failure(error) : error) };
    });
    if (!('failure' in reply)) return reply;
    return {
      failure: { ...reply.failure, worker: `${hostname()}, with the root ${this.root.path}` },
    };
  }

  private async run(data: unknown): Promise<Reply> {
    const task = decodeTask(data);
    const pass = await this.passOf(task);
    if (!pass) return { withdrawn: true };
    const store = new ResultStore(this.connection.redis, this.root, pass.job);
    const mayUseFile = !task.throughRedis;
    if (mayUseFile && (await store.folder.has(task.name))) return { place: 'file' };

    const computed = await this.compute(pass, task);
    if (!computed) return { withdrawn: true };
    if (computed.type === 'failure') return { failure: computed.failure };
    if (mayUseFile && (await store.folder.write(task.name, computed.bytes)))
      return { place: 'file' };
    if (!(await this.passOf(task))) return { withdrawn: true };
    await store.putInRedis(task.name, computed.bytes);
    return { place: 'redis' };
  }

  /** Undefined once the sender has withdrawn it, or has died. */
  private async passOf({ passId: id }: Task): Promise<Pass | undefined> {
    const { redis } = this.connection;
    const key = redisKeys.pass(id);
    if (this.last?.id === id) return (await redis.exists(key)) ? this.last.pass : undefined;
    const record = await redis.getBuffer(key);
    if (!record) return undefined;
    this.last = { id, pass: decodePass(new Uint8Array(record)) };
    return this.last.pass;
  }
}
