// `lanework eval --queue`: runs a job's pieces on workers.
import { LaneworkError } from '../../errors.js';
import type { AnyArray } from '../../io/array.js';
import type { PassRequest, PieceRunner } from '../../io/stream/pieces.js';
import { stopSignals } from '../exit.js';
import type { JobSpec } from '../job-spec.js';
import { addressOf } from './address.js';
import { Connection } from './connection.js';
import { PassWindow, type Transport } from './pass-window.js';
import { queuePolicy } from './policy.js';
import { digestOf, encodePass, encodePiece, type Pass, type PieceResult } from './protocol.js';
import { printable } from './reply.js';
import { removeExpiredFolders } from './result-folder.js';
import { ResultStore } from './result-store.js';
import { mapFiles, Root } from './root.js';
import { SenderLink } from './sender-link.js';
import { specToJson } from './spec-json.js';
import { FileStamps } from './stamps.js';

export interface SenderOptions {
  /** `true` takes it from the environment. */
  url: string | true;
  root: string;
  /** As `locateUnderRoot` gives it. */
  spec: JobSpec;
  notice(text: string): void;
}

export interface QueueSender {
  /** Call it once for each pass, in order. */
  run: PieceRunner;
  /** Call it once the result is written. Until then, finished pieces are kept for a resumption. */
  finish(): Promise<void>;
  close(): Promise<void>;
}

const never = new Promise<never>(() => {});

/** Such a job would fail again. One that met a bad worker or lost its queue is kept, to resume. */
const isInTheData = (error: unknown): boolean =>
  error instanceof LaneworkError && ['index', 'overflow', 'format', 'linalg'].includes(error.code);

class Sender implements QueueSender {
  private readonly link: SenderLink;
  private readonly store: ResultStore;
  private readonly job: Omit<Pass, 'pass' | 'known'>;
  private readonly engines = new Set<string>();
  private readonly warnings = new Set<string>();
  private timer?: NodeJS.Timeout;
  private isInterrupted = false;

  constructor(
    connection: Connection,
    root: Root,
    spec: JobSpec,
    private readonly stamps: FileStamps,
    private readonly notice: SenderOptions['notice'],
  ) {
    const files = [...stamps.byName];
    const identity = files.map(([, { shared, local }]) => [shared, local]);
    this.job = {
      job: digestOf(JSON.stringify([specToJson(spec), identity])),
      spec,
      files: files.map(([name, { shared }]) => [name, shared]),
    };
    this.link = new SenderLink(connection, notice);
    this.store = new ResultStore(connection.redis, root, this.job.job);
  }

  async connect(): Promise<void> {
    await this.link.connect();
    for (const signal of stopSignals) process.on(signal, this.interrupt);
    process.on('exit', this.onExit);
  }

  readonly run: PieceRunner = (request) => this.runPass(request);

  async finish(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all([this.link.endPass(), this.link.tidy(this.store.clearRedis())]);
    this.store.folder.remove();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.link.endPass();
    await this.holdIfInterrupted();
    this.store.folder.removeIfEmpty();
    this.release();
  }

  private async *runPass({ pass, known, pieces }: PassRequest): AsyncIterable<readonly AnyArray[]> {
    const { link, stamps } = this;
    try {
      await this.holdIfInterrupted();
      this.keepFolder();
      const record = encodePass({ ...this.job, pass, known });
      const passDigest = digestOf(record);
      await link.beginPass(record);
      const window = new PassWindow(this.transport(), pieces, (piece) =>
        digestOf(passDigest, encodePiece(piece)),
      );
      const done = await window.survey();
      if (done > 0) this.notice(`resuming: ${done} of ${pieces.length} pieces are already done.`);
      for (const [index, piece] of pieces.entries()) {
        const result = await window.take();
        stamps.check(index < pieces.length - 1 ? piece : undefined);
        await this.holdIfInterrupted();
        this.passOnWarnings(result);
        yield result.arrays;
      }
    } catch (error) {
      await this.holdIfInterrupted();
      if (isInTheData(error) || !stamps.areCurrent()) await this.finish();
      throw error;
    } finally {
      await link.endPass();
    }
  }

  private transport(): Transport {
    const { link, store } = this;
    return {
      window: () => queuePolicy.window(link.workers),
      send: (task, answer) => link.send(task, answer),
      list: () => link.guard(store.list()),
      take: (name, place) => link.guard(store.take(name, place)),
      wait: (answered) => link.guard(answered),
    };
  }

  /** Another sender of the same job removes the folder when it ends. */
  private keepFolder(): void {
    const { folder } = this.store;
    folder.check();
    folder.keep();
    this.timer ??= setInterval(() => folder.keep(), queuePolicy.heartbeat);
  }

  private passOnWarnings({ engine, warnings }: PieceResult): void {
    const isNew = !this.engines.has(engine);
    this.engines.add(engine);
    if (isNew && this.engines.size === 2) {
      const [first, second] = [...this.engines].map(printable);
      this.notice(
        `warning: the workers are unlike, so the low bits of floats may vary from run to run. One has ${first}; another has ${second}.`,
      );
    }
    for (const warning of warnings) {
      if (!this.warnings.has(warning)) this.notice(`warning: ${printable(warning)}`);
      this.warnings.add(warning);
    }
  }

  /** After a signal the job must neither finish nor fail: the signal ends the process. */
  private async holdIfInterrupted(): Promise<void> {
    if (this.isInterrupted) await never;
  }

  /** A file that is being written raises the signal again, so a repeat is not a second Ctrl-C. */
  private readonly interrupt = async (signal: NodeJS.Signals): Promise<void> => {
    if (this.isInterrupted) return;
    this.isInterrupted = true;
    // A terminal that closes has not asked for the work to be dropped.
    await (signal === 'SIGHUP' ? this.link.endPass() : this.finish());
    this.notice('the job is withdrawn.');
    this.release();
    // A signal's listeners do not keep the process alive until it arrives.
    setTimeout(() => {}, queuePolicy.cleanUp);
    process.kill(process.pid, signal);
  };

  /** A reader that closes the pipe ends the process at once, and wants no more. */
  private readonly onExit = (status: number): void => {
    if (status === 0) this.store.folder.remove();
  };

  release(): void {
    for (const signal of stopSignals) process.off(signal, this.interrupt);
    process.off('exit', this.onExit);
    this.link.close();
  }
}

/** Call it before the job's files are opened, so that any later change to them is seen. */
export async function connectQueue(options: SenderOptions): Promise<QueueSender> {
  const address = addressOf(options.url);
  const root = new Root(options.root);
  const spec = mapFiles(options.spec, (path) => root.nameOf(path));
  const stamps = new FileStamps(root, spec);
  await removeExpiredFolders(root);
  const sender = new Sender(await Connection.open(address), root, spec, stamps, options.notice);
  try {
    await sender.connect();
  } catch (error) {
    sender.release();
    throw error;
  }
  return sender;
}
