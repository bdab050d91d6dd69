// Runs every combination of constants once on each shader, and checks what they wrote.
import { summarise } from '../counters/by-line/count-lines.js';
import type { ShaderCounters } from '../counters/shader-counters.js';
import type { Constants } from '../user-shader/constants.js';
import type { Assumptions } from './assumptions.js';
import { Evidence } from './doubts/evidence.js';
import { warningsFrom } from './doubts/warnings.js';
import type { BenchEnv } from './env.js';
import { compareOutputs } from './outputs.js';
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

/** A trial that ran, with the keys of the doubts about it. */
type Judged = Trial & { doubts: string[] };
type Run = Pick<Judged, 'outputs' | 'doubts'>;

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
  private readonly firstRuns: Run[] = [];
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
        ran.push({ ...trial, doubts: this.judge(shader, swept, trial) });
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

  private judge(shader: number, swept: Constants, trial: Trial): string[] {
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
    return [...doubts.keys()];
  }

  private describe(shader: number, judged: Judged): Omit<ReadyRow, 'shader' | 'constants'> {
    const { env } = this;
    const { settings } = env;
    const { outputs, doubts, ...trial } = judged;
    const first = this.firstRuns[shader];
    this.firstRuns[shader] ??= { outputs, doubts };
    for (const [data, bytes] of first ? [] : outputs) {
      if (data.writes) settings.onOutput?.({ shader, name: data.name, ...data.toSave(bytes) });
    }
    return {
      ...{ ...trial, skipped: null, output: first ? this.check(first, judged) : null },
      ...(settings.counters && { counters: countersOf(env, this.shaders[shader], judged) }),
    };
  }

  private check(first: Run, second: Run): OutputCheck {
    const { matches, detail, doubt } = compareOutputs(first.outputs, second.outputs, this.env);
    if (doubt) this.warn('outputs', doubt);
    const doubts = [...first.doubts, ...second.doubts];
    // A difference is real however little was done, unless it comes from going out of range.
    const conclusive = matches
      ? !doubt && doubts.length === 0
      : matches === false && !doubts.some((key) => key.startsWith('strays'));
    return { matches, conclusive, detail };
  }

  /** What one shader writes and the other lacks, apart from its scratch space. */
  private loneResults(runs: readonly Run[]): string[] {
    return runs.flatMap(({ outputs }, shader) => {
      const { written, feeding } = this.shaders[shader].facts;
      const theirs = [...runs[1 - shader].outputs.keys()].map(({ stream }) => stream);
      const lone = [...outputs.keys()].filter(({ stream }) => !theirs.includes(stream));
      return lone.map(({ name }) => name).filter((name) => written.has(name) && !feeding.has(name));
    });
  }

  private async compare(runs: readonly Judged[]): Promise<OutputCheck> {
    const output = this.check(runs[0], runs[1]);
    if (!output.matches || !output.conclusive) return output;
    const lone = this.loneResults(runs);
    const warning =
      lone.length > 0
        ? `Only one of the shaders writes ${lone.join(' and ')}, so that was not compared. Give it the same name or binding in both.`
        : await secondOpinion(this.env, this.shaders, runs);
    if (warning) this.warn('comparison', warning);
    return { ...output, conclusive: !warning };
  }
}
