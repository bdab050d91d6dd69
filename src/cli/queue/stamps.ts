// Whether a job's files are still the ones that it began with.
import { statSync } from 'node:fs';
import type { Piece } from '../../io/stream/pieces.js';
import { fileError, JobError } from '../exit.js';
import type { JobSpec } from '../job-spec.js';
import { fileBindingsOf, filesOf, type Root } from './root.js';

export interface Stamp {
  readonly real: string;
  /** The size and the time of modification, which every machine sees alike. */
  readonly shared: string;
  /** The inode and the time of change. They show a rewrite that kept the rest, on one machine. */
  readonly local: string;
}

function stampOf(root: Root, name: string): Stamp {
  const real = root.resolve(name);
  try {
    const { size, mtimeMs, ino, ctimeNs } = statSync(real, { bigint: true });
    return { real, shared: `${size} ${mtimeMs}`, local: `${ino} ${ctimeNs}` };
  } catch (error) {
    throw fileError('read', name, error);
  }
}

export const changedError = (name: string, advice = ''): JobError =>
  new JobError(`${name} has changed since the job began.${advice}`);

export class FileStamps {
  readonly byName: ReadonlyMap<string, Stamp>;

  constructor(
    private readonly root: Root,
    private readonly spec: JobSpec,
  ) {
    const names = fileBindingsOf(spec).flatMap(filesOf);
    this.byName = new Map(names.map((name) => [name, stampOf(root, name)]));
  }

  /** Checks every file, or for a piece only its own rows of a glob, which may have thousands. */
  check(piece?: Piece): void {
    for (const { path, matches } of fileBindingsOf(this.spec)) {
      const names = piece ? matches?.slice(piece.start, piece.start + piece.count) : matches;
      for (const name of names ?? [path]) {
        const [before, now] = [this.byName.get(name)!, stampOf(this.root, name)];
        if (now.shared !== before.shared || now.local !== before.local) throw changedError(name);
      }
    }
  }

  areCurrent(): boolean {
    try {
      this.check();
      return true;
    } catch {
      return false;
    }
  }
}
