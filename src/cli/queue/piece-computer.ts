// Computes a worker's pieces, on checked files, and keeps the job open from one to the next.
import { extname, join, sep } from 'node:path';
import type { Context } from '../../index.js';
import { type Job, openJob } from '../job.js';
import { queuePolicy } from './policy.js';
import { encodeResult, type Pass, type Task } from './protocol.js';
import { failureOf } from './reply.js';
import { mapFiles, type Root } from './root.js';
import { specToJson } from './spec-json.js';
import { changedError, FileStamps } from './stamps.js';
import type { Computed } from './thread-messages.js';

interface OpenedJob {
  readonly key: string;
  readonly job: Job;
  readonly stamps: FileStamps;
  /** A reader may warn only once, so every later result carries the warning. */
  readonly warnings: Set<string>;
}

/** The settings that decide the low bits of floats. */
export function engineOf({ device, info: { adapter, cpu } }: Context): string {
  const simd = cpu.relaxedSimd ? 'relaxed SIMD' : cpu.simd ? 'SIMD' : 'no SIMD';
  const processor = `an ${process.arch} CPU with ${simd} and ${cpu.vectorBits}-bit vectors`;
  if (!device || !adapter) return processor;
  const name = [adapter.vendor, adapter.architecture, adapter.device].filter(Boolean).join(' ');
  return `a GPU (${name || 'unnamed'}) and ${processor}`;
}

export class PieceComputer {
  private opened?: OpenedJob;
  private pass?: Pass;
  private idleTimer?: NodeJS.Timeout;
  private closing?: Promise<unknown>;

  constructor(
    private readonly cx: Context,
    private readonly root: Root,
    private readonly memory: number | undefined,
  ) {}

  /** One at a time. */
  async compute(pass: Pass, { name, piece }: Task): Promise<Computed> {
    clearTimeout(this.idleTimer);
    await this.closing;
    try {
      const { job, stamps, warnings } = await this.open(pass);
      stamps.check(piece);
      // If the file has changed, that is the cause of any error in reading it.
      const arrays = await job
        .runPiece(pass.pass, pass.known, piece)
        .finally(() => stamps.check(piece));
      const bytes = encodeResult({
        name,
        arrays,
        engine: engineOf(this.cx),
        warnings: [...warnings].map((warning) => this.withoutRoot(warning)),
      });
      this.idleTimer = setTimeout(() => this.close(), queuePolicy.idle);
      return { type: 'result', bytes };
    } catch (error) {
      await this.close();
      const failure = failureOf(error);
      return {
        type: 'failure',
        failure: { ...failure, message: this.withoutRoot(failure.message) },
      };
    }
  }

  async close(): Promise<void> {
    clearTimeout(this.idleTimer);
    const { opened } = this;
    this.opened = this.pass = undefined;
    // The files were only read, so nothing is lost if one fails to close.
    if (opened) this.closing = (async () => opened.job.close())().catch(() => {});
    await this.closing;
  }

  private async open(pass: Pass): Promise<OpenedJob> {
    if (this.opened && this.pass === pass) return this.opened;
    const key = JSON.stringify([pass.job, specToJson(pass.spec), pass.files]);
    if (this.opened?.key !== key) {
      await this.close();
      this.opened = await this.openChecked(key, pass);
      this.opened.stamps.check();
    }
    this.pass = pass;
    return this.opened!;
  }

  private async openChecked(key: string, { spec, files }: Pass): Promise<OpenedJob> {
    const stamps = new FileStamps(this.root, spec);
    const expected = new Map(files);
    for (const [name, { shared }] of stamps.byName) {
      if (shared !== expected.get(name))
        throw changedError(
          name,
          " Or else the worker's --root is another folder than the sender's.",
        );
    }
    const here = mapFiles(spec, (name) => {
      const { real } = stamps.byName.get(name)!;
      // A link's extension may be all that gives the format.
      return extname(real) === extname(name) ? real : join(this.root.path, name);
    });
    const warnings = new Set<string>();
    const onWarning = (message: string): void => void warnings.add(message);
    const job = await openJob(this.cx, here, { memory: this.memory, onWarning });
    // The sender has opened the same files, and has given these itself.
    warnings.clear();
    return { key, job, stamps, warnings };
  }

  /** The sender knows a file by its name under the root. */
  private withoutRoot(message: string): string {
    return message.replaceAll(this.root.path + sep, '');
  }
}
