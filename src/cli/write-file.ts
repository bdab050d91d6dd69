import { randomBytes } from 'node:crypto';
import { constants, rmSync, type Stats } from 'node:fs';
import { access, type FileHandle, open, readlink, realpath } from 'node:fs/promises';
import { rename, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { fileError, JobError, stopSignals } from './exit.js';

type Content = string | Uint8Array | Iterable<string | Uint8Array>;

async function statIfExists(path: string): Promise<Stats | undefined> {
  try {
    return await stat(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/** Where a symbolic link leads, even if nothing is there yet, so that the link is kept. */
async function followLinks(path: string): Promise<string> {
  const link = await readlink(path).catch(() => undefined);
  return link === undefined ? path : followLinks(resolve(await realpath(dirname(path)), link));
}

/** Fails now if `path` cannot be written, so that a long job does not find out at its end. */
export async function checkWritable(path: string): Promise<void> {
  try {
    const old = await statIfExists(path);
    if (old?.isDirectory()) throw new JobError(`cannot write ${path}: it is a folder.`);
    // A rename would replace a read-only file, which its owner did not mean to allow.
    if (old) await access(path, constants.W_OK);
    if (!old || old.isFile()) await access(dirname(await followLinks(path)), constants.W_OK);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/**
 * A file that is written beside its target and then renamed, so that a failure, a full disk or Ctrl-C
 * leaves the old file intact. A device or a named pipe, which cannot be replaced, is written directly.
 */
export class PendingFile {
  #file?: FileHandle;
  #temporary?: string;
  #target?: string;

  private constructor(readonly path: string) {}

  static async open(path: string): Promise<PendingFile> {
    await checkWritable(path);
    const pending = new PendingFile(path);
    try {
      await pending.#writing(() => pending.#open());
      return pending;
    } catch (error) {
      await pending.close();
      throw error;
    }
  }

  /** Whether what has been written can be written over. */
  get canSeek(): boolean {
    return this.#temporary !== undefined;
  }

  write = (content: Content): Promise<void> => this.#writing(() => writeFile(this.#file!, content));

  overwriteStart = (bytes: Uint8Array): Promise<unknown> =>
    this.#writing(() => this.#file!.write(bytes, 0, bytes.length, 0));

  /** Gets it all to the disk. After that, only the rename is left to fail. */
  flush = (): Promise<void> =>
    this.#writing(async () => {
      if (this.#temporary) await this.#file!.sync();
      await this.#file!.close();
    });

  replaceTarget = (): Promise<void> =>
    this.#writing(
      async () => void (this.#temporary && (await rename(this.#temporary, this.#target!))),
    );

  /** Drops what has not replaced its target. */
  async close(): Promise<void> {
    await this.#file?.close().catch(() => {});
    this.#cleanUp();
  }

  async #open(): Promise<void> {
    const old = await statIfExists(this.path);
    if (old && !old.isFile()) return void (this.#file = await open(this.path, 'w'));

    this.#target = await followLinks(this.path);
    const name = `.lanework-${randomBytes(6).toString('hex')}.tmp`;
    this.#temporary = join(dirname(this.#target), name);
    // Each file adds one, and a command may write any number.
    process.setMaxListeners(process.getMaxListeners() + 1);
    for (const signal of stopSignals) process.on(signal, this.#stop);
    process.on('exit', this.#cleanUp);
    this.#file = await open(this.#temporary, 'wx', old?.mode);
    if (!old) return;
    // Best effort: some file systems have no modes, and only root can change the owner.
    await this.#file.chown(old.uid, old.gid).catch(() => {});
    await this.#file.chmod(old.mode).catch(() => {});
  }

  readonly #cleanUp = (): void => {
    for (const signal of stopSignals) process.off(signal, this.#stop);
    process.off('exit', this.#cleanUp);
    if (this.#temporary) rmSync(this.#temporary, { force: true });
  };

  /** Re-raising the signal tells a calling script that it was interrupted. */
  readonly #stop = (signal: NodeJS.Signals): void => {
    this.#cleanUp();
    process.kill(process.pid, signal);
  };

  async #writing<T>(act: () => Promise<T>): Promise<T> {
    try {
      return await act();
    } catch (error) {
      throw fileError('write', this.path, error);
    }
  }
}

export async function writeFileSafely(path: string, content: Content): Promise<void> {
  const file = await PendingFile.open(path);
  try {
    await file.write(content);
    await file.flush();
    await file.replaceTarget();
  } finally {
    await file.close();
  }
}
