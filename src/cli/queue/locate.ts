// Finds a sender's files. A path or a pattern is taken from the current folder, and from the root
// if that does not lead to a file under the root.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Binding, FileBinding } from '../bindings.js';
import { JobError, warn } from '../exit.js';
import { expandGlobs } from '../globs.js';
import type { JobSpec } from '../job-spec.js';
import { filesOf, moved, Root } from './root.js';

async function expand(typed: FileBinding, folder: string): Promise<FileBinding> {
  return (await expandGlobs(new Map([['', typed]]), folder)).get('') as FileBinding;
}

async function find(typed: FileBinding, root: Root): Promise<FileBinding> {
  if (typed.path === '-') {
    throw new JobError('workers cannot read standard input. Save it to a file under --root.');
  }
  const here = await expand(typed, '.').catch(() => undefined);
  if (here && root.holds(filesOf(here)[0])) return here;
  const there = await expand(typed, root.path).catch((error) => {
    if (!here) throw error;
  });
  const fromRoot = there && moved(there, (path) => resolve(root.path, path));
  if (!fromRoot || !existsSync(filesOf(fromRoot)[0])) return here ?? fromRoot!;
  const [local, shared] = [here && filesOf(here)[0], filesOf(fromRoot)[0]];
  if (local && existsSync(local) && resolve(local) !== shared)
    warn(`${typed.path} is taken from the root, as ${shared}, and not from the current folder.`);
  return fromRoot;
}

/** The job with its globs expanded, and paths that open from here, each a regular file under the root. */
export async function locateUnderRoot(spec: JobSpec, folder: string): Promise<JobSpec> {
  const root = new Root(folder);
  const bindings: [string, Binding][] = [];
  for (const [name, typed] of spec.bindings) {
    const binding = typeof typed === 'object' ? await find(typed, root) : typed;
    if (typeof binding === 'object') for (const path of filesOf(binding)) root.realFile(path, path);
    bindings.push([name, binding]);
  }
  return { ...spec, bindings };
}
