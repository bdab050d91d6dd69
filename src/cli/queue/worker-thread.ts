// A worker's side of BullMQ, on a thread of its own.
import { randomUUID } from 'node:crypto';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Worker } from 'bullmq';
import { messageOf } from '../../errors.js';
import { UsageError } from '../exit.js';
import { Connection, isRefusal, queueName } from './connection.js';
import { queuePolicy } from './policy.js';
import type { Pass, Task } from './protocol.js';
import { failureOf, type Reply } from './reply.js';
import { Root } from './root.js';
import { announceWorker, retireWorker } from './roster.js';
import { TaskHandler } from './task-handler.js';
import type { Computed, ThreadSetup, ToMain, ToThread } from './thread-messages.js';
import { bestEffort } from './waits.js';

const { heartbeat, lock, stalledCheck, maxStalls, cleanUp } = queuePolicy;

class Consumer {
  private readonly id = randomUUID();
  private readonly handler: TaskHandler;
  private worker?: Worker;
  private timer?: NodeJS.Timeout;
  private postedPass?: Pass;
  private computing?: Promise<Computed>;
  private onComputed?: (computed: Computed) => void;
  private isAnnouncing = false;
  private isStopping = false;
  /** What was last said to be wrong with the server, and with a job, so that each is said once. */
  private trouble?: string;
  private lastFailure?: string;

  constructor(
    private readonly port: MessagePort,
    private readonly connection: Connection,
    root: Root,
  ) {
    this.handler = new TaskHandler(connection, root, (pass, task) => this.compute(pass, task));
  }

  start(): void {
    this.port.on('message', (message: ToThread) => {
      if (message.type === 'stop') void this.stop();
      else this.onComputed?.(message);
    });
    // The refusals that come this way are those of logging in, which waiting does not mend.
    this.connection.redis.on('error', (error) => {
      if (isRefusal(error)) this.end(error);
      else this.noteTrouble(error);
    });
    this.timer = setInterval(() => this.announce(), heartbeat);
    this.announce();
  }

  private post(message: ToMain): void {
    this.port.postMessage(message);
  }

  private announce(): void {
    if (this.isAnnouncing) return;
    this.isAnnouncing = true;
    announceWorker(this.connection, this.id)
      .then(() => this.noteHealth())
      .catch((error) => this.noteTrouble(error))
      .finally(() => (this.isAnnouncing = false));
  }

  private noteHealth(): void {
    if (this.isStopping) return;
    if (this.worker && this.trouble) {
      this.post({ type: 'notice', text: `the queue at ${this.connection.address.shown} is back.` });
    }
    this.trouble = undefined;
    if (this.worker?.isPaused()) void this.worker.resume();
    this.worker ??= this.startWorker();
  }

  private noteTrouble(error: unknown): void {
    if (/^NOPERM|can't run this command|no permissions/.test(messageOf(error)))
      return this.end(error);
    // BullMQ would ask a full or read-only server again at once, without end.
    if (isRefusal(error)) void this.worker?.pause(true);
    if (this.trouble) return;
    this.trouble = this.connection.failure(error).message;
    this.post({ type: 'notice', text: `${this.trouble} Trying again until it works.` });
  }

  private startWorker(): Worker {
    const { bullmq, options } = this.connection;
    const worker = new bullmq.Worker(queueName, (job) => this.serve(job.data), {
      ...options,
      lockDuration: lock,
      lockRenewTime: lock / 4,
      stalledInterval: stalledCheck,
      maxStalledCount: maxStalls,
      runRetryDelay: heartbeat,
      removeOnComplete: { count: 0 },
      removeOnFail: { count: 0 },
    });
    // Its other errors are about tasks that Redis has lost, and their senders send those again.
    worker.on('error', (error) => isRefusal(error) && this.noteTrouble(error));
    worker.once('ready', () => this.post({ type: 'ready' }));
    return worker;
  }

  private async serve(data: unknown): Promise<Reply> {
    const reply = await this.handler.handle(data);
    const failure = 'failure' in reply ? reply.failure.message : undefined;
    if (failure && failure !== this.lastFailure) {
      this.post({ type: 'notice', text: `a job failed: ${failure}` });
    }
    this.lastFailure = failure;
    return reply;
  }

  private compute(pass: Pass, task: Task): Promise<Computed> | undefined {
    if (this.isStopping) return undefined;
    this.post({ type: 'task', task, pass: pass === this.postedPass ? undefined : pass });
    this.postedPass = pass;
    return (this.computing = new Promise((resolve) => (this.onComputed = resolve)));
  }

  /** Finishes the piece in hand, however long that takes, but does not wait long for the server. */
  private async stop(): Promise<void> {
    this.isStopping = true;
    const closed = this.worker?.close();
    await this.computing;
    clearInterval(this.timer);
    if (this.worker) {
      await bestEffort(Promise.all([closed, retireWorker(this.connection, this.id)]), cleanUp);
    }
    this.post({ type: 'ended' });
  }

  private end(error: unknown): void {
    this.isStopping = true;
    this.post({ type: 'ended', failure: failureOf(this.connection.failure(error)) });
  }
}

/** The main thread ends this one, once it has said that it has ended. */
export async function consumeQueue(): Promise<void> {
  if (!parentPort) throw new UsageError('this command is a part of lanework worker.');
  const { address, root } = workerData as ThreadSetup;
  try {
    const shared = new Root(root);
    new Consumer(parentPort, await Connection.open(address), shared).start();
  } catch (error) {
    parentPort.postMessage({ type: 'ended', failure: failureOf(error) } satisfies ToMain);
  }
}
