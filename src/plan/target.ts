import type { Traits } from '../expr/node.js';
import type { Staging, Sweep } from './plan.js';
import type { Access, Space } from './space.js';

export interface ChunkRequest {
  readonly kind: 'reduce' | 'scan';
  readonly sweep: Sweep;
  /** The fields of the monoid's state. */
  readonly fields: number;
  /** False for a pass over the partial results of another. */
  readonly first: boolean;
}

/** All that the planner knows of the back end that will run the plan. */
export interface Target extends Traits {
  readonly maxBuffers: number;
  /** A larger buffer takes several bindings. */
  readonly maxBindingBytes: number;
  /** The widest short axis that is unrolled. */
  readonly unroll: number;
  /** How much of a segment one task or workgroup takes. */
  chunk(request: ChunkRequest): number;
  /** The same for `pack`: a multiple of the compaction's tile. */
  readonly packChunk: number;
  /** Stages those of a map's `reads` that are worth it. None is of an array that the step writes. */
  stageReads?(space: Space, reads: readonly Access[]): Staging | undefined;
}
