// All that differs between Node and a browser.

export interface Thread {
  post(message: unknown): void;
  stop(): unknown;
}

export interface ThreadEvents {
  ready(): void;
  /** It could not start, it threw, or it ended. */
  failed(cause: unknown): void;
}

export interface Platform {
  readonly cores: number;
  /** Why there can be no threads, and the remedy. */
  readonly noThreads?: string;
  /** Whether a thread can fail to start with no error, so that it must answer before it is counted. */
  readonly threadsFailSilently: boolean;
  /** Whether the calling thread may use Atomics.wait. */
  readonly mayBlock: boolean;
  startThread(script: string, events: ThreadEvents): Thread;
  /** Turns on the engine's optional wasm features. Gives whether 256-bit vectors may be among them. */
  setEngineFlags?(): boolean;
  /** Lets the event loop turn once. */
  nextTask(): Promise<void>;
  /** WebGPU, or why there is none and the remedy. */
  gpu(): Promise<GPU | string>;
}
