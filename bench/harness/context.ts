import type { Context, ContextOptions } from 'lanework';

export type Backend = 'cpu' | 'gpu';

/** Imports lanework only now: a peer's process never loads it, and the import can be timed. */
export async function openContext(options?: ContextOptions): Promise<Context> {
  const { createContext } = await import('lanework');
  return createContext(options);
}

/** The name that goes beside a figure. A software adapter's must never pass for a GPU's. */
export function describeAdapter(
  adapter: { vendor: string; description: string },
  software: boolean,
): string {
  return `WGSL on ${software ? 'a software adapter' : adapter.description || adapter.vendor}`;
}

export function describeBackend({ info: { adapter, cpu } }: Context, backend: Backend): string {
  if (backend === 'gpu' && adapter) return describeAdapter(adapter, adapter.class === 'software');
  return `wasm, ${cpu.threads} ${cpu.threads === 1 ? 'thread' : 'threads'}`;
}
