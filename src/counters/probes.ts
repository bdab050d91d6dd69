// The sites of one shader, and the calls that log them. A probe gives back the value that it is
// passed, so it fits wherever an expression does, and leaves that value as uniform as it was.
import type { Order, Site } from './log.js';
import type { Type } from './wgsl/types.js';

/** Somewhere in storage or workgroup memory. */
export interface Location {
  readonly space: 'storage' | 'workgroup';
  readonly type: Type;
  /** WGSL for the number of the variable, and for the byte offset within it. */
  readonly variable: string;
  readonly offset: string;
}

export class Probes {
  readonly sites: Site[] = [];
  /** The WGSL of the functions that the probes call. */
  readonly functions: string[] = [];
  private readonly names = new Map<string, string>();

  /** No name in the shader starts with `prefix`. */
  constructor(readonly prefix: string) {}

  /** `value`, which is read from `location` or written to it. It is evaluated before the offset. */
  access(value: string, location: Location, writes: boolean, line: number, order?: Order): string {
    const { space, type, variable, offset } = location;
    const site = this.sites.push({ space, writes, bytes: type.bytes(), line, order }) - 1;
    const probe = this.declare(
      type.text,
      `(value: ${type.text}, site: u32, variable: u32, offset: u32) -> ${type.text} ` +
        `{ ${this.prefix}append(site, variable, offset); return value; }`,
    );
    return `${probe}(${value}, ${site}u, ${variable}, ${offset})`;
  }

  /** A call that logs a barrier, and then makes the call `barrier`. */
  barrier(barrier: string, line: number): string {
    const body = `{ ${this.prefix}append(site, 0u, 0u); ${barrier}; }`;
    return `${this.declare(barrier, `(site: u32) ${body}`)}(${this.barrierSite(barrier, line)})`;
  }

  /** `value`, whose evaluation includes a barrier. */
  afterBarrier(value: string, { text }: Type, line: number): string {
    const probe = this.declare(
      `barrier ${text}`,
      `(value: ${text}, site: u32) -> ${text} { ${this.prefix}append(site, 0u, 0u); return value; }`,
    );
    return `${probe}(${value}, ${this.barrierSite('workgroupBarrier()', line)})`;
  }

  private barrierSite(call: string, line: number): string {
    return `${this.sites.push({ space: 'barrier', call, line }) - 1}u`;
  }

  private declare(key: string, definition: string): string {
    if (!this.names.has(key)) {
      this.names.set(key, `${this.prefix}probe${this.names.size}`);
      this.functions.push(`fn ${this.names.get(key)}${definition}`);
    }
    return this.names.get(key)!;
  }
}
