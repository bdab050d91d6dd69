// A sender's side of BullMQ. Once a second it makes sure that the server holds every task that is
// still unanswered, which mends a restart, a flush and a lost reply alike.
import { randomBytes } from 'node:crypto';
import type { Queue, QueueEvents } from 'bullmq';
import { isErrorNamed } from '../../errors.js';
import { JobError } from '../exit.js';
import { type Connection, isRefusal, queueName, redisKeys } from './connection.js';
import { queuePolicy } from './policy.js';
import { encodeTask, type Task } from './protocol.js';
import { errorOf, outcomeOf, type Place } from './reply.js';
import { countWorkers } from './roster.js';
import { bestEffort, unlessAborted } from './waits.js';

interface Sent {
  readonly data: object;
  readonly answer: (outcome: Place | Error) => void;
  wasMissing?: boolean;
}

const { heartbeat, patience, lease } = queuePolicy;
/** A notice waits this many beats, so that a short gap passes in silence. */
const graceBeats = 3;
const newId = (): string => randomBytes(16).toString('hex');

export class SenderLink {
  workers = 0;
  /** Aborted, with the reason, when the queue is lost for good. */
  private readonly lost = new AbortController();
  private readonly sent = new Map<string, Sent>();
  private readonly writes = new Set<Promise<unknown>>();
  private pass?: { id: string; record: Buffer };
  private queue?: Queue;
  private events?: QueueEvents;
  private timer?: NodeJS.Timeout;
  private isMending = false;
  // Beats are counted, not time, so that a sender that was suspended does not blame the server.
  private silentBeats = 0;
  private beatsAlone = 0;
  private lastError: unknown = 'it does not answer';

  constructor(
    private readonly connection: Connection,
    private readonly notice: (text: string) => void,
  ) {}

  private get isLost(): boolean {
    return this.lost.signal.aborted;
  }

  /** Fails at the first error, since a queue that was never there is likely a wrong URL. */
  async connect(): Promise<void> {
    const { connection } = this;
    connection.redis.on('error', (error) => {
      if (this.timer) this.noteError(error);
      else this.lost.abort(connection.failure(error));
    });
    const timeout = setTimeout(() => {
      this.lost.abort(connection.failure(this.lastError));
    }, queuePolicy.socketTimeout);
    const started = Promise.all([connection.now(), countWorkers(connection)]);
    const [now, workers] = await this.guard(started).finally(() => clearTimeout(timeout));
    this.workers = workers;

    const { bullmq, options } = connection;
    const onError = (error: Error): void => this.noteError(error);
    this.queue = new bullmq.Queue(queueName, {
      ...options,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    }).on('error', onError);
    this.events = new bullmq.QueueEvents(queueName, {
      ...options,
      lastEventId: `${now - 1}-0`,
      blockingTimeout: heartbeat,
    })
      .on('error', onError)
      .on('completed', ({ jobId, returnvalue }) => this.settle(jobId, outcomeOf(returnvalue)))
      .on('failed', ({ jobId, failedReason }) => this.settle(jobId, abandoned(failedReason)));
    this.timer = setInterval(() => this.beat(), heartbeat);
  }

  /** Waits for something that needs the server, but not once the queue is lost. */
  async guard<T>(work: Promise<T>): Promise<T> {
    try {
      return await unlessAborted(work, this.lost.signal);
    } catch (error) {
      if (isErrorNamed(error, 'ReplyError')) this.lost.abort(this.connection.failure(error));
      throw this.lost.signal.reason ?? error;
    }
  }

  async beginPass(record: Buffer): Promise<void> {
    this.pass = { id: newId(), record };
    const key = redisKeys.pass(this.pass.id);
    await this.guard(this.connection.redis.set(key, record, 'PX', lease));
  }

  send(task: Omit<Task, 'passId'>, answer: Sent['answer']): void {
    if (!this.pass) return;
    const id = `piece-${newId()}`;
    this.sent.set(id, { data: encodeTask({ ...task, passId: this.pass.id }), answer });
    this.add(id);
  }

  /** Withdraws what is unanswered. A task that escapes is dropped by the worker that gets it. */
  async endPass(): Promise<void> {
    const { pass, queue } = this;
    const ids = [...this.sent.keys()];
    this.pass = undefined;
    this.sent.clear();
    if (!pass || !queue) return;
    const withdraw = async (): Promise<void> => {
      await this.connection.redis.unlink(redisKeys.pass(pass.id));
      await Promise.all(this.writes);
      await Promise.all(ids.map((id) => queue.remove(id)));
    };
    await this.tidy(withdraw());
  }

  /** Waits briefly for a removal. What it would remove also expires. */
  tidy(work: Promise<unknown>): Promise<void> {
    return bestEffort(work, this.isLost ? 0 : queuePolicy.cleanUp);
  }

  close(): void {
    clearInterval(this.timer);
    for (const part of [this.events, this.queue]) part?.close().catch(() => {});
    this.connection.close();
  }

  private add(id: string): void {
    const task = this.sent.get(id);
    if (!task) return;
    const write: Promise<unknown> = this.queue!.add('piece', task.data, { jobId: id })
      .catch((error) => this.noteError(error))
      .finally(() => this.writes.delete(write));
    this.writes.add(write);
  }

  private settle(id: string, outcome: Place | Error | undefined): void {
    const task = this.sent.get(id);
    if (!task || !outcome) return;
    this.sent.delete(id);
    task.answer(outcome);
  }

  private noteError(error: unknown): void {
    this.lastError = error;
    if (isRefusal(error)) this.lost.abort(this.connection.failure(error));
  }

  private beat(): void {
    const queue = `the queue at ${this.connection.address.shown}`;
    const seconds = patience / 1000;
    this.silentBeats++;
    if (this.silentBeats === graceBeats) {
      this.notice(`${queue} does not answer. Trying again for ${seconds} s.`);
    } else if (this.silentBeats === graceBeats + patience / heartbeat) {
      const reason = this.connection.reason(this.lastError);
      const advice = 'Send the job again to resume it.';
      this.lost.abort(new JobError(`lost ${queue} for ${seconds} s: ${reason}. ${advice}`));
    }
    if (this.isMending || this.isLost) return;
    this.isMending = true;
    this.mend()
      .then(() => {
        if (this.silentBeats >= graceBeats) this.notice(`${queue} is back.`);
        this.silentBeats = 0;
        this.lastError = 'it does not answer';
        this.noteWorkers();
      })
      .catch((error) => this.noteError(error))
      .finally(() => (this.isMending = false));
  }

  private async mend(): Promise<void> {
    const { redis } = this.connection;
    this.workers = await countWorkers(this.connection);
    const { pass } = this;
    if (!pass) return;
    const key = redisKeys.pass(pass.id);
    const isThere = await redis.pexpire(key, lease);
    if (!isThere && pass === this.pass) await redis.set(key, pass.record, 'PX', lease);
    const check = async ([id, task]: [string, Sent]): Promise<void> => {
      const isMissing = !(await redis.exists(this.queue!.toKey(id)));
      // One that has just gone is likely done, with its reply on the way.
      const isOverdue = isMissing && (task.wasMissing || !isThere);
      task.wasMissing = isMissing && !isOverdue;
      if (isOverdue) this.add(id);
    };
    await Promise.all([...this.sent].map(check));
  }

  private noteWorkers(): void {
    this.beatsAlone = this.workers === 0 && this.sent.size > 0 ? this.beatsAlone + 1 : 0;
    if (this.beatsAlone !== graceBeats - 1) return;
    const { shown } = this.connection.address;
    this.notice(
      `waiting for a worker. Start one with: lanework worker --queue ${shown} --root DIR`,
    );
  }
}

/** BullMQ fails a task itself only when the workers that took it keep vanishing. */
function abandoned(reason: string): Error {
  if (!/stalled/.test(reason)) return errorOf({ message: `a worker failed: ${reason}` });
  return new JobError(
    `more than ${queuePolicy.maxStalls} workers died on the same piece. They may be short of memory.`,
  );
}
