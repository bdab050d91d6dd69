// The tuning file: what `lanework tune` measured on one adapter.
import { costs, type Costs } from './cost.js';
import { policies, type Policy } from './policy.js';

/** An adapter as WebGPU names it. A browser may leave any of these empty. */
export interface AdapterName {
  /** Its maker, such as `nvidia`. */
  readonly vendor: string;
  /** Its family, such as `ampere`. */
  readonly architecture: string;
  /** Its model. */
  readonly device: string;
  /** Free text, which often has the driver's version. */
  readonly description: string;
}

/** What `lanework tune` measured on one adapter. Keys that this version does not know are ignored. */
export interface Tuning {
  /** Marks the file as a tuning file. */
  readonly format: 'lanework-tuning';
  /** The version of the format. */
  readonly version: 1;
  /** The adapter that it was measured on. On any other it is not used. */
  readonly adapter: AdapterName;
  /** Launch geometry, in place of the default for each kernel that it names. */
  readonly policy?: Partial<Policy>;
  /** Measured rates, in place of the scheduler's estimates. */
  readonly costs?: Partial<Costs>;
}

const MAX_TEXT_LENGTH = 2 ** 20;

const largest: Record<string, number> = {
  block: 1024,
  blockX: 64,
  blockY: 64,
  rows: 16,
  tileK: 128,
};

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function isAllowed(kernel: string, field: string, value: unknown): boolean {
  if (field === 'tileK' && value === 0) return true;
  const most = largest[field] ?? (kernel === 'matmul' ? 4 : 1024);
  const least = field === 'tileK' || field === 'block' ? 4 : 1;
  return (
    typeof value === 'number' &&
    value >= least &&
    value <= most &&
    Number.isInteger(Math.log2(value))
  );
}

function findProblem(file: unknown, adapter: AdapterName): string | undefined {
  if (!isRecord(file) || file.format !== 'lanework-tuning')
    return 'it is not a lanework tuning file';
  if (file.version !== 1) return 'its version is not 1, the only one that this release reads';
  const { adapter: made, policy = {}, costs: rates = {} } = file;
  if (!isRecord(made) || !isRecord(policy) || !isRecord(rates)) return 'it is damaged';
  // The description holds the driver's version, which an update changes.
  if (
    (['vendor', 'architecture', 'device'] as const).some((field) => made[field] !== adapter[field])
  ) {
    return 'it was made on another adapter';
  }
  for (const [kernel, defaults] of Object.entries(policies.discrete)) {
    const entry = policy[kernel];
    if (entry === undefined) continue;
    const bad = Object.keys(defaults).find(
      (field) => !isRecord(entry) || !isAllowed(kernel, field, entry[field]),
    );
    if (bad) return `it is damaged: policy.${kernel}.${bad} is not a power of two in range`;
  }
  const isRate = (rate: unknown): boolean =>
    typeof rate === 'number' && rate > 0 && rate < Infinity;
  const bad = Object.keys(costs.discrete).find((name) => name in rates && !isRate(rates[name]));
  return bad && `it is damaged: costs.${bad} is not a positive number`;
}

/** Takes the parsed file or its text. One that cannot be used comes back as a note that says why. */
export function readTuning(
  given: unknown,
  adapter: AdapterName,
): { tuning?: Tuning; note?: string } {
  let file = given;
  let problem: string | undefined;
  if (typeof given === 'string') {
    try {
      file = given.length <= MAX_TEXT_LENGTH ? JSON.parse(given.trim()) : undefined;
    } catch {
      problem = given.includes('\0')
        ? 'it was saved as UTF-16, and read as UTF-8'
        : 'it is damaged: its text is not JSON';
    }
  }
  problem ??= findProblem(file, adapter);
  if (!problem) return { tuning: file as Tuning };
  return {
    note: `The tuning file was set aside: ${problem}. Run "lanework tune" to make a new one.`,
  };
}
