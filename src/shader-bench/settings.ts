// Checks a benchmark's options before any work is done, and fills in the defaults.
import { LaneworkError } from '../errors.js';
import { checkOptions } from '../expr/arguments.js';
import type { Constants } from '../user-shader/constants.js';
import { product, toTriple } from '../user-shader/launch.js';
import { defaultTolerance } from '../user-shader/tolerance.js';
import type { Axes, BenchOptions, Pixels } from './options.js';
import { minSamples } from './statistics.js';
import { sideNames } from './side-names.js';

export interface Settings extends Pick<
  BenchOptions,
  'samples' | 'bytes' | 'signal' | 'onProgress' | 'onOutput'
> {
  size: number[];
  seed: number;
  budgetMs: number;
  timer: 'auto' | 'clock';
  rtol: number;
  atol: number;
  buffers: Map<string, number | ArrayBufferView | 'zeros'>;
  textures: Map<string, NonNullable<BenchOptions['textures']>[string]>;
  counters: boolean;
  allowSlow: boolean;
  /** The product of the sweep, with the last name changing fastest. */
  combinations: Constants[];
  /** How many results there will be. */
  rows: number;
}

const optionNames: (keyof BenchOptions<Axes>)[] = [
  ...(['size', 'device', 'entryPoint', 'constants', 'sweep', 'grid', 'perInvocation'] as const),
  ...(['buffers', 'uniforms', 'seed', 'samples', 'budgetMs', 'timer', 'bytes'] as const),
  ...(['rtol', 'atol', 'signal', 'onProgress', 'onOutput', 'passes', 'defines'] as const),
  ...(['textures', 'counters', 'allowSlow'] as const),
];
const maxCombinations = 1024;
const maxSamples = 10_000;

export function checkRange(
  name: string,
  value: number | undefined,
  [min, max]: [number, number],
  kind: 'number' | 'whole number' = 'number',
): void {
  const rightKind = kind === 'number' ? Number.isFinite(value) : Number.isInteger(value);
  if (value === undefined || (rightKind && value >= min && value <= max)) return;
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  throw new LaneworkError('limit', `${name} must be a ${kind} ${range}, not ${String(value)}.`);
}

/** A list is the sides of a workgroup, each of which is a constant of its own. */
function constantsOf(name: string, value: number | boolean | Axes): Constants {
  if (typeof value !== 'object' || !value) return { [name]: value };
  if (name !== sideNames[0]) {
    throw new LaneworkError(
      'dtype',
      `the sweep of ${name} takes numbers. Only ${sideNames[0]} takes lists.`,
    );
  }
  const sides = toTriple(name, value as number[]).slice(0, value.length);
  return Object.fromEntries(sides.map((side, axis) => [sideNames[axis], side]));
}

function combine(sweep: NonNullable<BenchOptions<Axes>['sweep']>): Constants[] {
  const axes = Object.entries(sweep).map(([name, values]) => {
    if (Array.isArray(values) && values.length > 0) {
      const all = values.map((value) => constantsOf(name, value));
      return [...new Map(all.map((each) => [Object.values(each).join(), each])).values()];
    }
    throw new LaneworkError('shape', `the sweep of ${name} needs a list of one or more values.`);
  });
  const count = product(axes.map((values) => values.length));
  if (count > maxCombinations) {
    throw new LaneworkError(
      'limit',
      `the sweep has ${count} combinations, and the limit is ${maxCombinations}. Sweep fewer values at a time.`,
    );
  }
  return axes.reduce<Constants[]>(
    (rows, values) => rows.flatMap((row) => values.map((value) => ({ ...row, ...value }))),
    [{}],
  );
}

export function settingsFrom(options: BenchOptions<Axes>, shaders = 1): Settings {
  checkOptions('bench', [options], optionNames);
  if (options?.size === undefined) {
    throw new LaneworkError('shape', 'a benchmark needs a size, such as { size: 1 << 20 }.');
  }
  const { seed = 1, budgetMs = 500, timer = 'auto' } = options;
  const { rtol = defaultTolerance.rtol, atol = defaultTolerance.atol } = options;
  const { samples, bytes, signal, onProgress, onOutput } = options;
  const { counters = false, allowSlow = false } = options;
  for (const [name, value] of Object.entries({ counters, allowSlow })) {
    if (typeof value !== 'boolean')
      throw new LaneworkError('dtype', `${name} must be true or false.`);
  }
  toTriple('size', options.size);
  checkRange('seed', seed, [0, 2 ** 32 - 1], 'whole number');
  checkRange('samples', samples, [minSamples, maxSamples], 'whole number');
  checkRange('bytes', bytes, [1, Infinity]);
  for (const [name, value] of Object.entries({ budgetMs, rtol, atol })) {
    checkRange(name, value, [0, Infinity]);
  }
  if (timer !== 'auto' && timer !== 'clock') {
    throw new LaneworkError('unavailable', `timer must be 'auto' or 'clock', not ${timer}.`);
  }
  const buffers = new Map(Object.entries(options.buffers ?? {}));
  for (const [name, given] of buffers) {
    if (typeof given === 'number') {
      checkRange(`the length of ${name}`, given, [1, Infinity], 'whole number');
    } else if (given !== 'zeros' && !ArrayBuffer.isView(given)) {
      throw new LaneworkError(
        'dtype',
        `the buffer ${name} takes a length, a typed array or 'zeros'.`,
      );
    }
  }
  const textures = new Map(Object.entries(options.textures ?? {}));
  for (const [name, given] of textures) {
    if (Array.isArray(given)) toTriple(`the size of ${name}`, given);
    else if (given !== 'zeros' && !ArrayBuffer.isView((given as Pixels | null)?.data)) {
      throw new LaneworkError(
        'dtype',
        `the texture ${name} takes a size, { data, shape } or 'zeros'.`,
      );
    }
  }
  const combinations = combine(options.sweep ?? {});
  return {
    ...{ textures, counters, allowSlow, onOutput },
    ...{ seed, budgetMs, timer, rtol, atol, samples, bytes, signal, onProgress, buffers },
    size: [options.size].flat(),
    combinations,
    rows: shaders * combinations.length,
  };
}
