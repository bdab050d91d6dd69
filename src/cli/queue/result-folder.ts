// A job's finished pieces, as files under the root. They outlast the sender and Redis, so a job
// can resume, and rows as large as the input never pass through Redis.
import { randomBytes } from 'node:crypto';
import {
  constants,
  lstatSync,
  mkdirSync,
  rmdirSync,
  rmSync,
  type Stats,
  utimesSync,
} from 'node:fs';
import { lstat, open, readdir, rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { readFully } from '../../io/file.js';
import { inputOf } from '../../io/input.js';
import { JobError } from '../exit.js';
import { queuePolicy } from './policy.js';
import type { Root } from './root.js';

const folderName = /^\.lanework-job-[0-9a-f]{32}$/;
// Workers may be adding files while it is removed.
const removal = { recursive: true, force: true, maxRetries: 3, retryDelay: 10 };

// Node's readFile and writeFile would take a turn of the event loop for each 512 KiB.
async function readWhole(path: string): Promise<Uint8Array> {
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    const bytes = new Uint8Array((await file.stat()).size);
    await readFully(inputOf(path, {}), file, bytes, 0);
    return bytes;
  } finally {
    await file.close();
  }
}

async function writeNew(path: string, bytes: Uint8Array): Promise<void> {
  const file = await open(path, 'wx');
  try {
    for (let done = 0; done < bytes.length;) {
      const part = bytes.subarray(done, done + 2 ** 30);
      done += (await file.write(part)).bytesWritten;
    }
  } finally {
    await file.close();
  }
}

/** The root may be read-only or full, so any of this may fail. The result then goes through Redis. */
export class ResultFolder {
  private readonly path: string;

  constructor(root: Root, job: string) {
    this.path = join(root.path, `.lanework-job-${job}`);
  }

  /** Whether it exists. A link in its place could lead out of the root, and is refused. */
  check(): boolean {
    let stats: Stats;
    try {
      stats = lstatSync(this.path);
    } catch {
      return false;
    }
    if (stats.isDirectory()) return true;
    throw new JobError(
      `${basename(this.path)} in the root is a link or a file. It must be a folder, for the job's results.`,
    );
  }

  /** Makes it, or marks it as in use. Only a sender does, so a withdrawn job's stays removed. */
  keep(): void {
    try {
      if (this.check()) utimesSync(this.path, new Date(), new Date());
      else mkdirSync(this.path, { mode: 0o770 });
    } catch {
      // Workers find that they cannot write there.
    }
  }

  async list(): Promise<string[]> {
    return this.check() ? readdir(this.path).catch(() => []) : [];
  }

  async has(name: string): Promise<boolean> {
    if (!this.check()) return false;
    return lstat(join(this.path, name)).then(
      (stats) => stats.isFile(),
      () => false,
    );
  }

  async read(name: string): Promise<Uint8Array | undefined> {
    if (!(await this.has(name))) return undefined;
    return readWhole(join(this.path, name)).catch(() => undefined);
  }

  /** Whether it was written. The rename shows only whole results, and replaces a link unfollowed. */
  async write(name: string, bytes: Uint8Array): Promise<boolean> {
    if (!this.check()) return false;
    const temporary = join(this.path, `${randomBytes(8).toString('hex')}.tmp`);
    try {
      await writeNew(temporary, bytes);
      await rename(temporary, join(this.path, name));
      return true;
    } catch {
      await rm(temporary, { force: true }).catch(() => {});
      return false;
    }
  }

  removeIfEmpty(): void {
    try {
      rmdirSync(this.path);
    } catch {
      // It holds results to resume from.
    }
  }

  remove(): void {
    for (let tries = 0; tries < 3; tries++) {
      try {
        return rmSync(this.path, removal);
      } catch {
        // What is left expires.
      }
    }
  }
}

/** Removes the folders of jobs that nobody came back to. */
export async function removeExpiredFolders(root: Root): Promise<void> {
  const names = await readdir(root.path).catch(() => []);
  for (const path of names.filter((n) => folderName.test(n)).map((n) => join(root.path, n))) {
    const stats = await lstat(path).catch(() => undefined);
    if (stats?.isDirectory() && Date.now() - stats.mtimeMs > queuePolicy.keepResults) {
      await rm(path, removal).catch(() => {});
    }
  }
}
