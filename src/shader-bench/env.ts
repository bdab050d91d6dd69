// What the parts of one benchmark share.
import type { Buffers } from './buffers.js';
import type { Settings } from './settings.js';
import type { Spelling } from './spelling.js';

export interface BenchEnv {
  device: GPUDevice;
  /** The GPU is emulated on the CPU. */
  isSoftware: boolean;
  buffers: Buffers;
  settings: Settings;
  spell: Spelling;
  /** For the report. */
  notes: Set<string>;
  /** Throws if the run was cancelled or the device is lost. */
  checkRunning(): void;
  /** Tells the user how long the run will take, if that is far past its budget and not yet told. */
  announce(dispatchMs: number, totalMs: number): void;
}
