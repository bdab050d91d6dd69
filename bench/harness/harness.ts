// What a section is given: the user's filters, and a way to run probes.
import { execFileSync } from 'node:child_process';
import { runsOn } from '../jobs/job.js';
import { type Declared, jobsDeclaring, type MeasurementName } from '../jobs/select.js';
import type { Backend } from './context.js';
import { Isolate, type ProbeResult, type Probes } from './isolate.js';
import { attempt, type Outcome } from './outcome.js';
import type { Table } from './table.js';

export interface Settings {
  job?: string[];
  only?: string[];
  backend?: Backend[];
  sampleMs: number;
  /** Seconds that one turn of a process may take. */
  limit: number;
  /** The executable for the figures with engine flags. */
  node: string;
  /** The commit that first runs are compared with. */
  against: string;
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

  /** What to call the engine of a figure. */
  engineName(withFlags = false): string {
    if (!withFlags) return `Node ${process.versions.node}`;
    const version = execFileSync(this.settings.node, ['-p', 'process.versions.node']);
    return `Node ${String(version).trim()} with flags`;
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
    const isolate = new Isolate(this.settings.limit * 1000);
    const outcome = await attempt(() => isolate.call(name, ...args));
    await isolate.close();
    return outcome;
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
