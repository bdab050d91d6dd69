// What tracing a shader's data flow finds.
import { dataIn, named, none, positionsIn, soleUniform, union, type Origins } from './origins.js';

export interface LoopFacts {
  readonly line: number;
  /** What decides when it ends. */
  readonly exit: Set<string>;
  /** It hands a value other than its counter from one round to the next. */
  carries: boolean;
}

/** How a uniform, or one part of it, is used. */
export class UniformUses {
  /** Local names that stand for it, as in `let M = dims.x`. */
  readonly names = new Set<string>();
  /** What it is compared with. */
  readonly limits: Origins[] = [];
  /** It is added to, taken from or masked with an invocation's position. */
  shifts = false;
  isSubtracted = false;
  /** By a constant, as a count of numbers is to give one of vectors. */
  isDivided = false;
  isDivisor = false;
}

const keyed = <T>(map: Map<string, T>, key: string, make: () => T): T =>
  map.get(key) ?? map.set(key, make()).get(key)!;

export class Facts {
  /** By path, without `uniform:`. */
  readonly uniforms = new Map<string, UniformUses>();
  /** By offset in the source. */
  readonly loops = new Map<number, LoopFacts>();
  /** What each shared variable's indices are made from. */
  readonly indices = new Map<string, Set<string>>();
  /** The shared variables that some statement writes. */
  readonly written = new Set<string>();
  /** Those of them that are written only where data allows. */
  readonly conditional = new Set<string>();
  /** The shared variables whose contents reach another, as scratch space does. */
  readonly feeding = new Set<string>();
  /** For each line that uses shared memory or is a barrier, the data that decides where, and whether. */
  readonly lines = new Map<number, Origins>();
  /** The uniforms of each condition that an invocation's position is part of. */
  readonly guards = new Set<string>();

  usesOf(path: string): UniformUses {
    return keyed(this.uniforms, path, () => new UniformUses());
  }

  noteAccess(variable: string, line: number, address: Origins, control: Origins): void {
    const indices = keyed(this.indices, variable, () => new Set());
    for (const origin of address) indices.add(origin);
    this.noteLine(line, union(address, control));
  }

  noteStore(variable: string, origins: Origins, control: Origins): void {
    this.written.add(variable);
    if (control.size > 0) this.conditional.add(variable);
    for (const name of named(origins, 'data')) if (name !== variable) this.feeding.add(name);
  }

  noteLine(line: number, origins: Origins): void {
    this.lines.set(line, dataIn(union(this.lines.get(line) ?? none, origins)));
  }

  /** Gives the origins that the operation adds to those of its operands. */
  noteOperation(operator: string, left: Origins, right: Origins): string[] {
    return [
      ...this.noteOperand(operator, left, right, 'left'),
      ...this.noteOperand(operator, right, left, 'right'),
    ];
  }

  /** The lines whose accesses may differ from run to run, given the variables that have races. */
  varyingLines(racy: readonly string[]): Set<number> {
    const causes = ['atomic', ...racy.map((name) => `data:${name}`)];
    const lines = [...this.lines].filter(([, origins]) => causes.some((each) => origins.has(each)));
    return new Set(lines.map(([line]) => line));
  }

  private noteOperand(
    operator: string,
    mine: Origins,
    other: Origins,
    side: 'left' | 'right',
  ): string[] {
    const positions = positionsIn(other);
    if (/^([<>]=?|[=!]=)$/.test(operator) && positions.length > 0) {
      for (const path of named(mine, 'uniform')) this.guards.add(path);
    }
    const isScaling = operator === '*' || operator === '<<';
    if (isScaling && mine.size === 0 && other.has('id.x')) return ['stretched'];
    const path = soleUniform(mine);
    if (path === undefined) return [];
    const uses = this.usesOf(path);
    if (/^[<>]=?$/.test(operator)) uses.limits.push(other);
    uses.shifts ||= /^[-+^&]$/.test(operator) && positions.length > 0;
    uses.isSubtracted ||= operator === '-' && side === 'right';
    uses.isDivided ||= /^(\/|>>)$/.test(operator) && side === 'left' && other.size === 0;
    uses.isDivisor ||= operator === '/' && side === 'right';
    const splits = /^[/%]$/.test(operator) && side === 'right' && positions.length > 0;
    if (operator !== '*') return splits ? [`scaled:split:${path}`] : [];
    const scaled = other.has('counter') ? [...positions, 'counter'] : positions;
    return scaled.map((origin) => `scaled:${origin}:${path}`);
  }
}
