// The flags of `lanework bench`, and the checks that need no file to be read.
import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import type { Axes, BenchOptions } from '../shader-bench/options.js';
import { UsageError } from './exit.js';
import type { Named } from './flag-values.js';

export interface BenchFlags extends Pick<
  BenchOptions<Axes>,
  | 'sweep'
  | 'passes'
  | 'grid'
  | 'seed'
  | 'samples'
  | 'timer'
  | 'allowSlow'
  | 'counters'
  | 'bytes'
  | 'rtol'
  | 'atol'
> {
  size?: number[];
  constant?: BenchOptions['constants'];
  define?: BenchOptions['defines'];
  uniform?: BenchOptions['uniforms'];
  buffer?: Named<number | string>;
  texture?: Named<number[] | string>;
  entry?: string[];
  perInvocation?: (number | number[] | string)[];
  budget?: number;
  json?: boolean;
  html?: string;
  save?: Named<string[]>;
  watch?: boolean;
  baseline?: string;
  threshold?: number;
}

export const defaultThresholdPercent = 10;

export const isFile = (value: unknown): value is string =>
  typeof value === 'string' && value !== 'zeros';

const dataFiles = ({ texture = {}, buffer = {} }: BenchFlags): string[] =>
  [...Object.values(texture), ...Object.values(buffer)].filter(isFile);

export const inputFiles = (paths: string[], flags: BenchFlags): string[] => [
  ...paths,
  ...dataFiles(flags),
  ...(flags.baseline ? [flags.baseline] : []),
];

export const outputFiles = ({ html, save = {} }: BenchFlags): { flag: string; path: string }[] => [
  ...(html ? [{ flag: '--html', path: html }] : []),
  ...Object.values(save).flatMap((files) => files.map((path) => ({ flag: '--save', path }))),
];

/** The same for every path to a file, through links too, whether or not the file exists yet. */
const placeOf = (path: string): Promise<string> =>
  realpath(path)
    .catch(async () => join(await realpath(dirname(path)), basename(path)))
    .catch(() => resolve(path));

async function checkOverwrites(paths: string[], flags: BenchFlags): Promise<void> {
  const roles = new Map<string, string>();
  for (const path of inputFiles(paths, flags)) roles.set(await placeOf(path), 'an input');
  for (const { flag, path } of outputFiles(flags)) {
    const place = await placeOf(path);
    const role = roles.get(place);
    if (role) {
      throw new UsageError(
        `${flag} would overwrite ${path}, which is ${role}. Choose another name.`,
      );
    }
    roles.set(place, 'another output');
  }
}

export async function checkFlags(paths: string[], flags: BenchFlags): Promise<void> {
  const { html, buffer = {}, texture = {}, save = {} } = flags;
  if (flags.threshold !== undefined && !flags.baseline) {
    throw new UsageError('--threshold needs --baseline.');
  }
  for (const [flag, values] of [
    ['--entry', flags.entry],
    ['--per-invocation', flags.perInvocation],
    ...Object.entries(save).map(([name, files]) => [`--save ${name}`, files] as const),
  ] as const) {
    if (values && values.length > paths.length) {
      throw new UsageError(`${flag} has ${values.length} values. Give one, or one for each file.`);
    }
  }
  const repeated = Object.keys(texture).find((name) => Object.hasOwn(buffer, name));
  if (repeated) throw new UsageError(`${repeated} is given by both --buffer and --texture.`);
  const files = dataFiles(flags);
  if (files.length > 0 && !flags.size && !files.some((path) => /\.png$/i.test(path))) {
    throw new UsageError(`give --size with ${files[0]}, to say how many invocations to cover.`);
  }
  await checkOverwrites(paths, flags);
  if (html && /\.wgsl$/i.test(html)) {
    throw new UsageError(`--html takes the name of the page to write, and ${html} is a shader.`);
  }
}
