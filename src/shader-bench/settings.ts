// Checks a benchmark's options before any work is done, and fills in the defaults.
import { LaneworkError } from '../errors.js';
import { checkOptions } from '../expr/arguments.js';
import type { Constants } from '../user-shader/constants.js';
import { product, toTriple } from '../user-shader/launch.js';
import { defaultTolerance } from '../user-shader/tolerance.js';
import type { BenchOptions } from './options.js';
import { minSamples } from './statistics.js';

export interface Settings extends Pick<
  BenchOptions,
  'samples' | 'bytes' | 'signal' | 'onProgress'
> {
  size: number[];
  seed: number;
  budgetMs: number;
  timer: 'auto' | 'clock';
  rtol: number;
  atol: number;
  buffers: Map<string, number | ArrayBufferView | 'zeros'>;
  /** The product of the sweep, with the last name changing fastest. */
  combinations: Constants[];
}

const optionNames: (keyof BenchOptions)[] = [
  ...(['size', 'device', 'entryPoint', 'constants', 'sweep', 'grid', 'perInvocation'] as const),
  ...(['buffers', 'uniforms', 'seed', 'samples', 'budgetMs', 'timer', 'bytes'] as const),
  ...(['rtol', 'atol', 'signal', 'onProgress'] as const),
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

function combine(sweep: NonNullable<BenchOptions['sweep']>): Constants[] {
  const axes = Object.entries(sweep).map(([name, values]) => {
    if (Array.isArray(values) && values.length > 0) return [name, [...new Set(values)]] as const;
    throw new LaneworkError('shape', `the sweep of ${name} needs a list of one or more values.`);
  });
  const count = product(axes.map(([, values]) => values.length));
  if (count > maxCombinations) {
    throw new LaneworkError(
      'limit',
      `the sweep has ${count} combinations, and the limit is ${maxCombinations}. Sweep fewer values at a time.`,
    );
  }
  return axes.reduce<Constants[]>(
    (rows, [name, values]) =>
      rows.flatMap((row) => values.map((value) => ({ ...row, [name]: value }))),
    [{}],
  );
}

export function settingsFrom(options: BenchOptions): Settings {
  checkOptions('bench', [options], optionNames);
  if (options?.size === undefined) {
    throw new LaneworkError('shape', 'a benchmark needs a size, such as { size: 1 << 20 }.');
  }
  const { seed = 1, budgetMs = 500, timer = 'auto' } = options;
  const { rtol = defaultTolerance.rtol, atol = defaultTolerance.atol } = options;
  const { samples, bytes, signal, onProgress } = options;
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
  return {
    ...{ seed, budgetMs, timer, rtol, atol, samples, bytes, signal, onProgress, buffers },
    size: [options.size].flat(),
    combinations: combine(options.sweep ?? {}),
  };
}
