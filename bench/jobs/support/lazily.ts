// For a job whose program imports an entry of lanework, which a peer's process must not load.

export interface Lazy<Module> {
  /** Give this as the job's `load`. */
  load(): Promise<void>;
  get(): Module;
}

export function lazily<Module>(importModule: () => Promise<Module>): Lazy<Module> {
  let module: Module | undefined;
  return {
    load: async () => void (module = await importModule()),
    get() {
      if (module) return module;
      throw new Error("the job's load must be awaited before lanework runs it");
    },
  };
}
