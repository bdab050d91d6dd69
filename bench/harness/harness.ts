// What a section is given: the user's filters, and a way to run probes.
import { runsOn } from '../jobs/job.js';
import { type Declared, jobsDeclaring, type MeasurementName } from '../jobs/select.js';
import type { Backend } from './context.js';
import { isolate, type ProbeResult, type Probes } from './isolate.js';
import type { Outcome } from './outcome.js';
import type { Table } from './table.js';

export interface Settings {
  job?: string[];
  only?: string[];
  backend?: Backend[];
  sampleMs: number;
  /** Seconds that one process may take. */
  limit: number;
}

export type Section = (harness: Harness) => AsyncIterable<Table>;

export class Harness {
  /** What went wrong in lanework itself. A peer's failure is only a row of the table. */
  readonly failures: string[] = [];
  #adapter?: Promise<string | undefined>;

  constructor(readonly settings: Settings) {}

  /** `pixels` selects `pixels/xor` too. */
  wantsJob(name: string): boolean {
    return this.settings.job?.some((wanted) => `${name}/`.startsWith(`${wanted}/`)) ?? true;
  }

  /** The jobs that declare a measurement, pass `--job`, and can run on `backend`. */
  jobsFor<Name extends MeasurementName>(name: Name, backend: Backend = 'cpu'): Declared<Name>[] {
    return jobsDeclaring(name).filter(({ job }) => this.wantsJob(job.name) && runsOn(job, backend));
  }

  wantsContender(name: string): boolean {
    return this.settings.only?.includes(name) ?? true;
  }

  get wantsCpu(): boolean {
    return this.settings.backend?.includes('cpu') ?? true;
  }

  /** What to call the WebGPU adapter, or undefined where there is none. */
  adapterName(): Promise<string | undefined> {
    return (this.#adapter ??= this.probe('adapter', 'adapterName').then(({ value, failure }) => {
      if (failure) console.error(`\nNo WGSL figures: ${failure}`);
      return value;
    }));
  }

  /** Each chosen back end that is available, with the name of its device. */
  async *backends(...defaults: Backend[]): AsyncIterable<[Backend, string]> {
    for (const backend of this.settings.backend ?? defaults) {
      const device = backend === 'cpu' ? 'CPU' : await this.adapterName();
      if (device) yield [backend, device];
    }
  }

  progress(text: string): void {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
  }

  async probe<Name extends keyof Probes>(
    label: string,
    name: Name,
    ...args: Parameters<Probes[Name]>
  ): Promise<Outcome<ProbeResult<Name>>> {
    this.progress(label);
    return isolate(name, args, this.settings.limit * 1000);
  }

  /** Records an outcome's failure as a failure of the whole run. */
  require<T>(label: string, outcome: Outcome<T>): Outcome<T> {
    if (outcome.failure) this.failures.push(`${label}: ${outcome.failure}`);
    return outcome;
  }

  async requiredProbe<Name extends keyof Probes>(
    label: string,
    name: Name,
    ...args: Parameters<Probes[Name]>
  ): Promise<Outcome<ProbeResult<Name>>> {
    return this.require(label, await this.probe(label, name, ...args));
  }
}
