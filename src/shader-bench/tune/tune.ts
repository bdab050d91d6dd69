// Tunes the algorithms' policies and the cost model for this machine, within a time budget.
import { createContextOn, type Context } from '../../api/context.js';
import { jobSize } from '../../api/rate-meter.js';
import { LaneworkError } from '../../errors.js';
import { checkOptions } from '../../expr/arguments.js';
import { describeAdapter } from '../../gpu/device.js';
import { currentPlatform } from '../../platform/current.js';
import type { Costs } from '../../schedule/cost.js';
import { fitPolicy, policies, type Policy } from '../../schedule/policy.js';
import { readTuning, type Tuning } from '../../schedule/tuning.js';
import { withDevice, type Session } from '../device.js';
import { constantsText, softwareWarning } from '../present/format.js';
import { checkRange } from '../settings.js';
import { prepareCandidate } from './candidate.js';
import { measureCosts, timeJob } from './crossover.js';
import { mapJob, tuningJobs } from './jobs.js';
import { search, isFasterEntry, type SearchContext } from './search.js';
import {
  tunableParts,
  type Entry,
  type Measurement,
  type TunedKernel,
  type TuneOptions,
  type TuneResult,
} from './types.js';

/**
 * Jobs are sized so that a copy of one takes about this long, so launch overhead does not dominate.
 */
const copyMs = 8;
/**
 * A tile that covers the whole test job can win there by skipping a pass, and lose at other sizes.
 */
const minTiles = 16;

class Tuner {
  private readonly notes: string[] = [];
  private readonly tuned: Partial<Policy> = {};
  private readonly defaults: Policy;
  private readonly base: Policy;

  constructor(
    private readonly session: Session,
    private readonly options: TuneOptions,
    private readonly budgetMs: number,
    private readonly started: number,
  ) {
    const { device } = session;
    this.defaults = fitPolicy(policies[describeAdapter(device).class], device.limits);
    this.base = options.start ? fitPolicy(policies[options.start], device.limits) : this.defaults;
  }

  async run(): Promise<TuneResult> {
    const wanted = tunableParts.filter((part) => this.options.only?.includes(part) ?? true);
    if (this.session.adapter.software) this.notes.push(softwareWarning);
    const size = await this.chooseSize();
    const measurements: Measurement[] = [];
    let costs: Partial<Costs> = {};
    for (const [index, part] of wanted.entries()) {
      const leftMs = this.budgetMs - this.elapsed();
      // What one part leaves unspent goes to those after it.
      const untilMs = this.elapsed() + leftMs / (wanted.length - index);
      if (leftMs <= 0) this.notes.push(`The budget ran out before ${part}.`);
      else if (part === 'crossover') costs = await this.crossover(size);
      else measurements.push(...(await this.tuneAlgorithm(part, size, untilMs)));
    }
    this.reportProgress('done', this.budgetMs);
    return { ...this.fileWith(this.tuned), costs, measurements, notes: this.notes };
  }

  private elapsed(): number {
    return performance.now() - this.started;
  }

  private isOverBudget(): boolean {
    return this.elapsed() >= this.budgetMs;
  }

  private reportProgress(label: string, doneMs = this.elapsed()): void {
    this.options.signal?.throwIfAborted();
    this.session.checkAlive();
    const done = Math.min(100, Math.floor((100 * doneMs) / this.budgetMs));
    this.options.onProgress?.({ done, total: 100, label });
  }

  private fileWith(policy: Partial<Policy>): Tuning {
    const { vendor, architecture, device, description } = this.session.adapter;
    const adapter = { vendor, architecture, device, description };
    return { format: 'lanework-tuning', version: 1, adapter, policy };
  }

  private async onGpu(policy: Partial<Policy> = this.tuned): Promise<Context> {
    const { device } = this.session;
    const tuning = this.fileWith(policy);
    return createContextOn(await currentPlatform(), { backend: 'gpu', device, threads: 1, tuning });
  }

  private async chooseSize(): Promise<number> {
    this.reportProgress('sizing the jobs');
    const probe = 2 ** 20;
    const ms = await timeJob(await this.onGpu(), mapJob(probe));
    return jobSize((probe * copyMs) / ms);
  }

  private async tuneAlgorithm(
    kernel: TunedKernel,
    size: number,
    untilMs: number,
  ): Promise<Measurement[]> {
    const { device, adapter } = this.session;
    const job = tuningJobs[kernel](size);
    const policyWith = (entry: Entry): Policy => ({ ...this.base, ...this.tuned, [kernel]: entry });
    const beganMs = this.elapsed();
    const defaultEntry = { ...this.defaults[kernel] };
    const start = { ...this.base[kernel] };
    const isDefault = (entry: Entry): boolean =>
      constantsText(entry) === constantsText(defaultEntry);
    // One more candidate, the final timings, and two for the comparison with the adapter's default.
    const reserve = isDefault(start) ? 2 : 4;
    let prepared = 0;
    const context: SearchContext = {
      allows: (entry) =>
        4 * (entry.block ?? 1) * (entry.vectors ?? 1) <= size / minTiles &&
        !readTuning(this.fileWith(policyWith(entry)), adapter).note &&
        Object.entries(fitPolicy(policyWith(entry), device.limits)[kernel]).every(
          ([field, value]) => entry[field] === value,
        ),
      prepare: async (entry) => {
        prepared++;
        this.reportProgress(`${kernel} ${constantsText(entry)}`);
        return prepareCandidate(await this.onGpu(policyWith(entry)), job);
      },
      hasTime: () => this.elapsed() + (reserve * (this.elapsed() - beganMs)) / prepared < untilMs,
      isOverBudget: () => this.isOverBudget(),
      onRejected: (entry, reason) =>
        this.notes.push(`${kernel} with ${constantsText(entry)} was rejected: ${reason}`),
    };
    const found = await search(context, start);
    if (!found) return [];

    // A search from another adapter class must not end slower than this adapter's default.
    let keepsDefault = false;
    if (!isDefault(start) && !isDefault(found.best)) {
      const wins = await isFasterEntry(context, defaultEntry, found.best);
      keepsDefault = wins || this.isOverBudget();
      const reason = wins ? 'is faster' : 'was not beaten within the budget';
      if (keepsDefault)
        this.notes.push(
          `For ${kernel}, the adapter's default ${constantsText(defaultEntry)} ${reason}, and is kept.`,
        );
    }
    Object.assign(this.tuned, { [kernel]: keepsDefault ? defaultEntry : found.best });
    return [{ kernel, size: job.size, ...found }];
  }

  private async crossover(size: number): Promise<Partial<Costs>> {
    const platform = await currentPlatform();
    const backends = {
      gpu: () => this.onGpu(),
      cpu: () => createContextOn(platform, { backend: 'cpu' }),
    };
    const costs: Partial<Costs> = {};
    this.reportProgress('crossover');
    try {
      for await (const rates of measureCosts(backends, size)) {
        Object.assign(costs, rates);
        this.reportProgress('crossover');
        if (!this.isOverBudget() || 'transferBytesPerMs' in rates) continue;
        this.notes.push(
          'The budget ran out during crossover, so only some of its rates were measured.',
        );
        break;
      }
    } catch (error) {
      // For example, a Content Security Policy forbids WebAssembly, so only the GPU is available.
      if (!(error instanceof LaneworkError) || error.code === 'device-lost') throw error;
      this.notes.push(`The crossover was not measured: ${error.message}`);
      return {};
    }
    return costs;
  }
}

function checkChoice(option: string, choice: string, known: readonly string[]): void {
  if (known.includes(choice)) return;
  throw new LaneworkError(
    'unavailable',
    `tune: ${option} takes ${known.join(', ')}, not ${choice}.`,
  );
}

/**
 * Searches for the fastest geometry of each built-in kernel on this GPU, and measures when the GPU
 * beats the CPU. The result is plain JSON, to keep and to give to `createContext`.
 *
 * @example
 * const tuning = await tune({ budgetMs: 20_000 });
 * const cx = await createContext({ tuning });
 */
export async function tune(options: TuneOptions = {}): Promise<TuneResult> {
  checkOptions('tune', [options], ['device', 'budgetMs', 'start', 'only', 'signal', 'onProgress']);
  const { budgetMs = 60_000, start, only } = options;
  checkRange('budgetMs', budgetMs, [1, Infinity]);
  if (start !== undefined) checkChoice('start', start, Object.keys(policies));
  for (const part of [only ?? []].flat()) checkChoice('only', part, tunableParts);
  const started = performance.now();
  return withDevice(options.device ?? undefined, (session) =>
    new Tuner(session, options, budgetMs, started).run(),
  );
}
