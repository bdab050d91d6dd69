// What an instrumented shader does at each access: append to a log, or mark a survey's bitmap.
import type { Type } from '../wgsl/types.js';

export type Order = 'atomic' | 'uniform';

/** A place in the source that accesses memory. */
export interface AccessSite {
  readonly line: number;
  readonly space: 'storage' | 'workgroup' | 'texture';
  readonly writes: boolean;
  readonly bytes: number;
  /** What keeps it from racing, if anything. A `uniform` load has a barrier on each side. */
  readonly order?: Order;
  /** Its address is worked out at run time, so it may differ between invocations. */
  readonly isIndexed: boolean;
  /** For a write to one component: the whole vector, all of which WGSL allows it to touch. */
  readonly vector?: { readonly align: number; readonly bytes: number };
}

export type Site =
  AccessSite | { readonly line: number; readonly space: 'barrier'; readonly call: string };

export interface Slot {
  readonly group: number;
  readonly binding: number;
}

export const isAt =
  ({ group, binding }: Slot) =>
  (other: Slot): boolean =>
    other.group === group && other.binding === binding;

/** One that is counted has a type, and a buffer or a texture has a slot. */
export interface Variable {
  readonly name: string;
  readonly type?: Type;
  readonly slot?: Slot;
}

/** The bit of a variable's number that says that an index was out of range. */
export const STRAY_VARIABLE_BIT = 31;

export interface Recorder {
  /** The function that a site calls with `(tag, variable, offset)`, named without the prefix. */
  callFor(site: Site, number: number): { name: string; tag: number };
  /**
   * Declares those functions, the type `Log`, and `begin(workgroup, grid, invocation)`, each after
   * the prefix. `log` is the expression for the variable of that type.
   */
  source(shader: {
    prefix: string;
    log: string;
    sites: readonly Site[];
    variables: readonly Variable[];
  }): string;
}
