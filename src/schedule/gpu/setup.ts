// What the geometry of every GPU kernel is made from, and what it consists of.
import { chunksOf, type Chunked } from '../../plan/plan.js';
import type { Limits, Policy } from '../policy.js';

export interface GpuSetup {
  readonly policy: Policy;
  readonly limits: Limits;
  readonly subgroups: boolean;
}

export interface GpuGeometry {
  readonly block: readonly [x: number, y: number];
  /** Workgroups for each entry point, in the order they run. One with none is left out. */
  readonly groups: Readonly<Record<string, number>>;
  /** How often `main` runs, if more than once. It reads params.roundsLeft. */
  readonly rounds?: number;
  /** Compiled into the shader. */
  readonly constants: Readonly<Record<string, number>>;
  /** Read from the shader's parameters. */
  readonly sizes: Readonly<Record<string, number>>;
}

export const WARP = 32;

/** Enough workgroups to give each processor of a large GPU some work. */
export const FILL_GROUPS = 128;

/** Halves `most`, as far as `least`, until `groupsWith` fills the device. */
export function filling(most: number, least: number, groupsWith: (size: number) => number): number {
  let size = most;
  while (size > least && groupsWith(size) < FILL_GROUPS) size /= 2;
  return size;
}

/**
 * Whether a block is meant for hardware, which wants neighbouring invocations to touch neighbouring
 * addresses. A block narrower than a warp is for a software adapter, which wants long serial runs.
 */
export const coalesces = (block: number): boolean => block >= WARP;

/** Bindings of one buffer begin at multiples of this. */
export const windowBytes = (limits: Limits): number =>
  2 ** Math.floor(Math.log2(Math.min(limits.maxStorageBufferBindingSize, 2 ** 31)));

/** A piece is one chunk of one segment. */
export function pieceSizes(
  step: Chunked,
): Record<'outer' | 'length' | 'chunk' | 'chunks' | 'pieces', number> {
  const { outer, length, chunk } = step;
  const chunks = chunksOf(step);
  return { outer, length, chunk, chunks, pieces: outer * chunks };
}

/** A geometry of one-dimensional workgroups. */
export const linear = (
  block: number,
  groups: GpuGeometry['groups'],
  sizes: GpuGeometry['sizes'],
  constants: GpuGeometry['constants'] = {},
): GpuGeometry => ({ block: [block, 1], groups, constants: { BLOCK: block, ...constants }, sizes });
