// What a context is made with, and what it reports of the machine.
import type { AdapterInfo } from '../gpu/device.js';
import type { Tuning } from '../schedule/tuning.js';

/** The options of `createContext`. */
export interface ContextOptions {
  /** `auto` picks a side for each job. `gpu` takes any adapter, a software one too. */
  readonly backend?: 'auto' | 'gpu' | 'cpu';
  /** The CPU path's threads, the calling one included. By default, one for each core. At most 64 are used. */
  readonly threads?: number;
  /** The application's own device. It is used, and never destroyed. */
  readonly device?: GPUDevice;
  /** Where a browser finds `lanework/worker.js`, for a policy that forbids blob workers. */
  readonly workerUrl?: string | URL;
  /** What `lanework tune` wrote, parsed or as text. */
  readonly tuning?: Tuning | string;
  /** False frees host data once it is on the GPU. It then does not outlive a lost device. */
  readonly keepHostCopy?: boolean;
  /** In Node, turns on fused multiply-add and 256-bit vectors where the engine has them, for the whole process. Off by default. */
  readonly engineFlags?: boolean;
}

/** What a context runs on. */
export interface ContextInfo {
  /** The adapter in use, or the software adapter that `auto` skipped. */
  readonly adapter: AdapterInfo | null;
  /** The CPU path. */
  readonly cpu: {
    /** False where WebAssembly is forbidden. */
    readonly available: boolean;
    /** The threads in use, the calling one included. */
    readonly threads: number;
    /** Whether it uses WebAssembly SIMD, as it does whenever it is available. */
    readonly simd: boolean;
    /** Multiply-adds may be fused, so low bits may differ from another engine's. */
    readonly relaxedSimd: boolean;
    /** The width of its vectors: 256 if `engineFlags` gained that here. It never changes a result. */
    readonly vectorBits: 128 | 256;
  };
  /** Why anything is unavailable, and the remedy. */
  readonly notes: readonly string[];
}
