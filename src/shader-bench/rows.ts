// Runs every combination of constants once on each shader, and checks what they wrote.
import { summarise } from '../counters/by-line/count-lines.js';
import type { ShaderCounters } from '../counters/shader-counters.js';
import type { Constants } from '../user-shader/constants.js';
import type { Assumptions } from './assumptions.js';
import { Evidence } from './doubts/evidence.js';
import { warningsFrom } from './doubts/warnings.js';
import type { BenchEnv } from './env.js';
import { compareOutputs, unpairedResults, type Outputs } from './outputs.js';
import { constantsText, percent } from './present/format.js';
import type { OutputCheck, SkippedResult, TimedResult } from './report.js';
import { secondOpinion } from './second-opinion.js';
import { runTrial, type Trial } from './trial.js';
import type { Workloads } from './workload.js';

export type ReadyRow = Omit<Trial, 'outputs'> &
  Pick<TimedResult, 'shader' | 'constants' | 'skipped' | 'output' | 'counters'>;

export interface Combination {
  constants: Constants;
  /** One for each shader. */
  rows: (ReadyRow | SkippedResult)[];
  /** The second shader's output against the first's, if both ran. */
  output?: OutputCheck;
}

/** A trial that ran, and whether it did enough for its output to mean something. */
type Judged = Trial & { isTelling: boolean };

function countersOf(
  { notes }: BenchEnv,
  { loaded, facts }: Assumptions,
  { passes }: Trial,
): ShaderCounters | null {
  const reason = passes.map(({ counts }) => counts).find((counts) => typeof counts === 'string');
  if (reason !== undefined) {
    notes.add(`${loaded.label} has no counters: ${reason}.`);
    return null;
  }
  const counts = passes.flatMap((pass) => (typeof pass.counts === 'object' ? pass.counts : []));
  const racy = counts.flatMap(({ races }) => races.map(({ variable }) => variable));
  return summarise(counts, facts.varyingLines(racy));
}

export class Rows {
  /** By a key, so that a sweep gives each once. */
  readonly warnings = new Map<string, string>();
  private readonly firstRuns: { outputs: Outputs; isTelling: boolean }[] = [];
  private readonly estimated = new Set<number>();

  constructor(
    private readonly env: BenchEnv,
    private readonly workloads: Workloads,
    private readonly shaders: readonly Assumptions[],
  ) {}

  async prepare(reportProgress: (share: number, label: string) => void): Promise<Combination[]> {
    const { env, shaders } = this;
    const { combinations } = env.settings;
    const prepared: Combination[] = [];
    for (const [index, swept] of combinations.entries()) {
      const rows: Combination['rows'] = [];
      const ran: Judged[] = [];
      for (const [shader, assumed] of shaders.entries()) {
        reportProgress(index / combinations.length, 'compiling');
        const { constants } = assumed.rows[index];
        const trial = await runTrial(env, this.workloads, assumed, assumed.rows[index]);
        if ('skipped' in trial) {
          rows.push({ shader, constants, ...trial, medianMs: null });
          continue;
        }
        ran.push({ ...trial, isTelling: this.judge(shader, swept, trial) });
        rows.push({ shader, constants, ...this.describe(shader, ran.at(-1)!) });
      }
      prepared.push({
        constants: swept,
        rows,
        output: ran.length === 2 ? await this.compare(ran) : undefined,
      });
    }
    return prepared;
  }

  private warn(key: string, text: string): void {
    if (!this.warnings.has(key)) this.warnings.set(key, text);
  }

  private judge(shader: number, swept: Constants, trial: Trial): boolean {
    const { label } = this.shaders[shader].loaded;
    const doubts = warningsFrom(new Evidence(this.env, this.shaders[shader], trial));
    const subject = `${label} ${constantsText(swept)}`.trim();
    for (const [key, text] of doubts) this.warn(`${shader} ${key}`, `${subject}: ${text}`);
    for (const { findings } of trial.passes) {
      if (typeof findings === 'string' || findings.covered === 1 || this.estimated.has(shader))
        continue;
      this.estimated.add(shader);
      this.env.notes.add(
        `${label} is slow, so the bytes that it touches are estimated from ${percent(findings.covered)} of its grid.`,
      );
    }
    return doubts.size === 0;
  }

  private describe(
    shader: number,
    { outputs, isTelling, ...trial }: Judged,
  ): Omit<ReadyRow, 'shader' | 'constants'> {
    const { env } = this;
    const { settings } = env;
    const first = this.firstRuns[shader];
    this.firstRuns[shader] ??= { outputs, isTelling };
    for (const [data, bytes] of first ? [] : outputs) {
      if (data.writes) settings.onOutput?.({ shader, name: data.name, ...data.toSave(bytes) });
    }
    return {
      ...{ ...trial, skipped: null },
      output: first
        ? compareOutputs(first.outputs, outputs, settings, isTelling && first.isTelling)
        : null,
      ...(settings.counters && {
        counters: countersOf(env, this.shaders[shader], { ...trial, outputs }),
      }),
    };
  }

  private async compare([first, second]: readonly Judged[]): Promise<OutputCheck> {
    const { env } = this;
    const output = compareOutputs(
      first.outputs,
      second.outputs,
      env.settings,
      first.isTelling && second.isTelling,
    );
    if (!output.matches || !output.conclusive) return output;
    const lone = unpairedResults(first.outputs, second.outputs).map(({ name }) => name);
    const warning =
      lone.length > 0
        ? `Only one of the shaders writes ${lone.join(' and ')}, so that was not compared. Give it the same name or binding in both.`
        : await secondOpinion(env, this.shaders, [first, second]);
    if (warning) this.warn('comparison', warning);
    return { ...output, conclusive: !warning };
  }
}
