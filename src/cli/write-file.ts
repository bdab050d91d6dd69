import { randomBytes } from 'node:crypto';
import { constants, rmSync, type Stats } from 'node:fs';
import { access, open, readlink, realpath, rename, stat, writeFile } from 'node:fs/promises';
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

async function replace(target: string, content: Content, old: Stats | undefined): Promise<void> {
  const temporary = join(dirname(target), `.lanework-${randomBytes(6).toString('hex')}.tmp`);
  const cleanUp = (): void => {
    for (const signal of stopSignals) process.off(signal, stop);
    process.off('exit', cleanUp);
    rmSync(temporary, { force: true });
  };
  // Re-raising the signal tells a calling script that it was interrupted.
  const stop = (signal: NodeJS.Signals): void => {
    cleanUp();
    process.kill(process.pid, signal);
  };
  for (const signal of stopSignals) process.on(signal, stop);
  process.on('exit', cleanUp);

  try {
    const file = await open(temporary, 'wx', old?.mode);
    try {
      if (old) {
        // Best effort: some file systems have no modes, and only root can change the owner.
        await file.chown(old.uid, old.gid).catch(() => {});
        await file.chmod(old.mode).catch(() => {});
      }
      await writeFile(file, content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } finally {
    cleanUp();
  }
}

/**
 * Writes beside `path` and then renames, so that a failure, a full disk or Ctrl-C leaves the old
 * file intact. A device or a named pipe, which cannot be replaced, is written directly.
 */
export async function writeFileSafely(path: string, content: Content): Promise<void> {
  await checkWritable(path);
  try {
    const old = await statIfExists(path);
    if (old && !old.isFile()) await writeFile(path, content);
    else await replace(await followLinks(path), content, old);
  } catch (error) {
    throw fileError('write', path, error);
  }
}
