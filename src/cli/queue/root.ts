// The folder that a sender and its workers share. Each may have it at a different path.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { FileBinding } from '../bindings.js';
import { fileError, JobError, UsageError } from '../exit.js';
import type { JobSpec } from '../job-spec.js';

export const filesOf = ({ path, matches }: FileBinding): readonly string[] => matches ?? [path];

export const fileBindingsOf = (spec: JobSpec): FileBinding[] =>
  spec.bindings.map(([, binding]) => binding).filter((binding) => typeof binding === 'object');

/** A glob's pattern is only its name, and stays. */
export function moved(binding: FileBinding, change: (path: string) => string): FileBinding {
  const { path, matches } = binding;
  if (matches) return { ...binding, matches: matches.map((one) => change(one)) };
  return { ...binding, path: change(path) };
}

/** The same job on other paths. */
export function mapFiles(spec: JobSpec, change: (path: string) => string): JobSpec {
  const bindings = spec.bindings.map(([name, binding]) => {
    return [name, typeof binding === 'object' ? moved(binding, change) : binding] as const;
  });
  return { ...spec, bindings };
}

export class Root {
  /** Its real path. */
  readonly path: string;

  constructor(folder: string) {
    try {
      this.path = realpathSync.native(folder);
    } catch (error) {
      throw fileError('read', `the root ${folder}`, error);
    }
    if (!statSync(this.path).isDirectory())
      throw new UsageError(`--root ${folder} is not a folder.`);
  }

  private contains(path: string): boolean {
    const way = relative(this.path, path);
    return way.split(sep)[0] !== '..' && !isAbsolute(way);
  }

  /** `name` is for messages. */
  realFile(path: string, name: string): string {
    const notAFile = `${name} is not a regular file, so workers cannot read it in pieces.`;
    try {
      // A pipe has no real path. Nothing else is said of what lies outside.
      const stats = statSync(path);
      if (stats.isFIFO() || stats.isSocket()) throw new JobError(notAFile);
      const real = realpathSync.native(path);
      if (!this.contains(real)) {
        const how = this.contains(resolve(path)) ? 'leads, by a link,' : 'is';
        throw new JobError(
          `${name} ${how} outside the root, ${this.path}. A queue reads only the files under --root.`,
        );
      }
      if (!stats.isFile()) throw new JobError(notAFile);
      return real;
    } catch (error) {
      throw fileError('read', name, error);
    }
  }

  /** The real path of a job's file. It refuses anything but a regular file under the root. */
  resolve(name: string): string {
    const path = join(this.path, name);
    if (isAbsolute(name) || name.split(sep === '/' ? '/' : /[\\/]/).includes('..')) {
      throw new JobError(`${name} leaves the root: a job's paths are relative, and have no "..".`);
    }
    return this.realFile(path, name);
  }

  /** What a job calls a file of this machine. The last link is kept, since its name may give the format. */
  nameOf(path: string): string {
    const real = this.realFile(path, path);
    const named = join(realpathSync.native(dirname(path)), basename(path));
    return relative(this.path, this.contains(named) ? named : real).replaceAll(sep, '/');
  }

  /** Whether a path of this machine names something in a folder under the root. */
  holds(path: string): boolean {
    return existsSync(path) && this.contains(realpathSync.native(dirname(path)));
  }
}
