// A binding such as x='frame*.npy': the files that it matches, in natural order.
import { existsSync, lstat, realpath, stat, type Stats } from 'node:fs';
import { isAbsolute, resolve, sep } from 'node:path';
import type { GlobOptions } from 'tinyglobby';
import type { Binding, FileBinding } from './bindings.js';
import { JobError, UsageError } from './exit.js';

const isGlob = (path: string): boolean => /[*?]|\[.+\]|\{.*(,|\.\.).*\}/s.test(path);

const compare = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : 0);

/** Runs of digits compare as numbers, and the rest by code unit, so that no locale has a say. */
export function naturalOrder(a: string, b: string): number {
  const [left, right] = [a, b].map((name) => name.split(/(\d+)/));
  for (let i = 0; i < Math.min(left.length, right.length); i++) {
    const order = i % 2 ? compare(BigInt(left[i]), BigInt(right[i])) : compare(left[i], right[i]);
    if (order !== 0) return order;
  }
  return left.length - right.length || compare(a, b);
}

type Callback<T> = (error: Error | null, result: T) => void;

/** tinyglobby drops a broken link without a word. As a match, it is named when it is opened. */
const keepingBrokenLinks = {
  realpath: (path: string, done: Callback<string>) =>
    realpath(path, (error, target) => done(null, error ? path : target)),
  stat: (path: string, done: Callback<Stats>) =>
    stat(path, (error, stats) => (error ? lstat(path, done) : done(null, stats))),
} as GlobOptions['fs'];

async function matchesOf(path: string, cwd: string): Promise<string[]> {
  // The matcher would take {1..12} for the characters [1-12], and so miss files.
  const range = /\{[^{}/]*\.\.[^{}/]*\}/.exec(path)?.[0];
  if (range) {
    throw new UsageError(
      `${path}: a pattern cannot have a range such as ${range}. Use *, [0-9] or {1,2,3}.`,
    );
  }
  const { glob } = await import('tinyglobby');
  // As in a shell, these stand for themselves: "run (2)/*.npy".
  const pattern = path.replaceAll(sep, '/').replace(/[()|]|^!/g, '\\$&');
  const found = await glob(pattern, {
    cwd,
    absolute: isAbsolute(path),
    expandDirectories: false,
    fs: keepingBrokenLinks,
  });
  // A file named - is not standard input.
  return found.sort(naturalOrder).map((name) => (name === '-' ? './-' : name));
}

async function expand(binding: FileBinding, cwd: string): Promise<FileBinding> {
  if (binding.path === '-' || existsSync(resolve(cwd, binding.path))) return binding;
  // A pattern and a part may each hold colons, so the longest pattern that matches wins.
  const value = binding.part === undefined ? binding.path : `${binding.path}:${binding.part}`;
  const ends = [...value.matchAll(/:(?=.)|$/gs)].map(({ index }) => index).reverse();
  for (const end of ends) {
    const path = value.slice(0, end);
    const matches = isGlob(path) ? await matchesOf(path, cwd) : [];
    if (matches.length > 0) return { path, part: value.slice(end + 1) || undefined, matches };
  }
  if (!isGlob(binding.path)) return binding;
  throw new JobError(`cannot read ${binding.path}: no file matches this pattern.`);
}

/** Fills in `matches`, relative to `cwd`, for each path that is a pattern and not a file's name. */
export async function expandGlobs(
  bindings: ReadonlyMap<string, Binding>,
  cwd = process.cwd(),
): Promise<Map<string, Binding>> {
  const expanded = new Map<string, Binding>();
  for (const [name, binding] of bindings) {
    expanded.set(name, typeof binding === 'object' ? await expand(binding, cwd) : binding);
  }
  return expanded;
}
