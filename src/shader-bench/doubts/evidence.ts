// What one run of a shader showed, and the settings that could change it.
import type { AreaUse, Findings } from '../../counters/survey/findings.js';
import type { Assumptions } from '../assumptions.js';
import type { Data } from '../data.js';
import type { BenchEnv } from '../env.js';
import type { Facts } from '../flow/facts.js';
import { none, overlaps, type Origins } from '../flow/origins.js';
import type { Launch } from '../forecast.js';
import type { Spelling } from '../spelling.js';
import type { Trial } from '../trial.js';
import type { FilledField } from '../workload.js';

/** A sign that the shader did only a trivial part of its job, so its time and output say little. */
export interface Doubt {
  /** The same for the same doubt in another row, whatever its numbers. */
  key: string;
  what: string;
  /** The uniforms that may be the cause, and the other settings that may settle it. */
  suspects?: readonly FilledField[];
  ways: readonly string[];
}

export type Surveyed = Launch & { findings: Findings };

/** Under a half, which is what a bitonic step or a red-black sweep uses, less its edges. */
export const little = 0.4;

/** What goes before a count, if that is an estimate. */
export const about = ({ findings }: Surveyed): string => (findings.covered < 1 ? 'about ' : '');

export class Evidence {
  readonly spell: Spelling;
  readonly facts: Facts;
  /** The passes that could be surveyed. */
  readonly passes: Surveyed[];
  private readonly fields: FilledField[];

  constructor(
    readonly env: BenchEnv,
    readonly assumed: Assumptions,
    readonly trial: Trial,
  ) {
    const { uniforms, headers } = trial.workload;
    this.spell = env.spell;
    this.facts = assumed.facts;
    this.passes = trial.passes.flatMap(({ findings, ...pass }) =>
      typeof findings === 'string' ? [] : { ...pass, findings },
    );
    this.fields = [...uniforms.flatMap(({ fields }) => fields), ...headers];
  }

  /** What each pass that uses `data` did with it. */
  usesOf({ name }: Data): { pass: Surveyed; use: AreaUse }[] {
    return this.passes.flatMap((pass) => {
      const use = pass.findings.areas.get(name);
      return use ? { pass, use } : [];
    });
  }

  indexOf({ name }: Data): Origins {
    return this.facts.indices.get(name) ?? none;
  }

  /** The uniforms at these paths. The smallest are the likeliest culprits, and come first. */
  fieldsAt(paths: Iterable<string>): FilledField[] {
    const wanted = [...paths];
    const found = this.fields.filter(({ path }) => wanted.some((each) => overlaps(each, path)));
    const distinct = new Map(found.map((field) => [field.path, field]));
    return [...distinct.values()].sort((a, b) => a.numbers[0] - b.numbers[0]);
  }

  blindFields(): FilledField[] {
    const blind = this.fields.filter(({ source }) => source === 'blind guess');
    return this.fieldsAt(blind.map(({ path }) => path));
  }

  /** How to give real contents to the inputs, or to those among `origins`. */
  realInputs(origins?: Origins): string[] {
    const { spell } = this;
    return this.trial.workload.data
      .filter(({ name, reads }) => reads && (origins?.has(`data:${name}`) ?? true))
      .slice(0, 2)
      .map(({ name, buffer }) => (buffer ? spell.buffer(name) : spell.picture(name)));
  }

  /** How to change a pass's grid. `each` is the elements per invocation, where they can be told. */
  gridWays({ reflection }: Launch, each?: number[]): string[] {
    const { spell } = this;
    if (this.assumed.loaded.hasPasses) return [spell.passGrid(reflection.entryPoint)];
    return each ? [spell.perInvocation(each)] : [spell.perInvocation(), spell.grid];
  }
}
