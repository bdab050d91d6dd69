// A worker computes on its main thread, where the GPU works, and talks to Redis on another. So a
// piece that blocks the main thread for minutes keeps its lock.
import type { Address } from './address.js';
import type { Pass, Task } from './protocol.js';
import type { Failure } from './reply.js';

/** The hidden command that the thread runs. */
export const threadCommand = 'queue-thread';

export interface ThreadSetup {
  readonly address: Address;
  readonly root: string;
}

export type ToMain =
  | { type: 'ready' }
  | { type: 'notice'; text: string }
  /** With no `pass`, it is that of the task before. */
  | { type: 'task'; task: Task; pass?: Pass }
  | { type: 'ended'; failure?: Failure };

export type Computed =
  { type: 'result'; bytes: Uint8Array } | { type: 'failure'; failure: Failure };

export type ToThread = Computed | { type: 'stop' };
