// The sites of one shader, and the calls that record them. A probe gives back the value that it is
// passed, so it fits wherever an expression does, and leaves that value as uniform as it was.
import { STRAY_VARIABLE_BIT } from './recorder.js';
import type { AccessSite, Order, Recorder, Site } from './recorder.js';
import type { Type } from '../wgsl/types.js';

/** Somewhere in storage or workgroup memory, or a texture. */
export interface Location extends Pick<AccessSite, 'space' | 'isIndexed' | 'vector'> {
  readonly type: Type;
  /** WGSL for the number of the variable, and for the byte offset within it. */
  readonly variable: string;
  readonly offset: string;
  /** Temporaries that hold the stray bit, if an index on the way here was out of range. */
  readonly strays: readonly string[];
}

/** The variable's number and the offset, as the arguments of a call. */
export const addressOf = ({ variable, strays, offset }: Location): string =>
  `${[variable, ...strays].join(' | ')}, ${offset}`;

export class Probes {
  readonly sites: Site[] = [];
  /** The WGSL of the functions that the probes call. */
  readonly functions: string[];
  private readonly names = new Map<string, string>();

  /** No name in the shader starts with `prefix`. */
  constructor(
    readonly prefix: string,
    private readonly recorder: Recorder,
  ) {
    this.functions = [`alias ${prefix}u32 = u32;`];
  }

  /** `value`, which is read from `location` or written to it. It is evaluated before the offset. */
  access(value: string, location: Location, writes: boolean, line: number, order?: Order): string {
    const { space, type, isIndexed } = location;
    const vector = writes ? location.vector : undefined;
    const site = { space, writes, bytes: type.bytes(), line, order, isIndexed, vector };
    const { record, tag } = this.addSite(site);
    const probe = this.declare(
      `(value: ${type.text}, tag: u32, variable: u32, offset: u32) -> ${type.text} ` +
        `{ ${record}(tag, variable, offset); return value; }`,
    );
    return `${probe}(${value}, ${tag}, ${addressOf(location)})`;
  }

  /** `index`, which is kept in the temporary `kept`. `stray` says whether it is below `count`. */
  index(index: string, count: string, kept: string, stray: string): string {
    const keep = this.declare(
      '(index: u32, count: u32, kept: ptr<function, u32>, stray: ptr<function, u32>) -> u32 ' +
        `{ *kept = index; *stray = u32(index >= count) << ${STRAY_VARIABLE_BIT}u; return index; }`,
    );
    return `${keep}(${this.prefix}u32(${index}), ${count}, &${kept}, &${stray})`;
  }

  /** An expression of module scope, out of reach of a function's own names. */
  atModuleScope(expression: string): string {
    if (/^\d+$/.test(expression)) return `${expression}u`;
    return `${this.declare(`() -> u32 { return u32(${expression}); }`)}()`;
  }

  /** A call that records a barrier, and then makes the call `barrier`. */
  barrier(barrier: string, line: number): string {
    const { record, tag } = this.addSite({ space: 'barrier', call: barrier, line });
    return `${this.declare(`(tag: u32) { ${record}(tag, 0u, 0u); ${barrier}; }`)}(${tag})`;
  }

  /** `value`, whose evaluation includes a barrier. */
  afterBarrier(value: string, { text }: Type, line: number): string {
    const { record, tag } = this.addSite({ space: 'barrier', call: 'workgroupBarrier()', line });
    const probe = this.declare(
      `(value: ${text}, tag: u32) -> ${text} { ${record}(tag, 0u, 0u); return value; }`,
    );
    return `${probe}(${value}, ${tag})`;
  }

  /** Gives the function that records the site, and its first argument. */
  addSite(site: Site): { record: string; tag: string } {
    const { name, tag } = this.recorder.callFor(site, this.sites.push(site) - 1);
    return { record: this.prefix + name, tag: `${tag}u` };
  }

  /** Gives the name of the function that has this text after its name. */
  declare(definition: string): string {
    if (!this.names.has(definition)) {
      this.names.set(definition, `${this.prefix}probe${this.names.size}`);
      this.functions.push(`fn ${this.names.get(definition)}${definition}`);
    }
    return this.names.get(definition)!;
  }
}
