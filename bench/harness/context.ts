import type { Context, ContextOptions } from 'lanework';

export type Backend = 'cpu' | 'gpu';

/** Imports lanework only now: a peer's process never loads it, and the import can be timed. */
export async function openContext(options?: ContextOptions, from = 'lanework'): Promise<Context> {
  const { createContext }: typeof import('lanework') = await import(from);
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
  const vectors = `${cpu.vectorBits}-bit${cpu.relaxedSimd ? ' with FMA' : ''}`;
  return `wasm, ${vectors}, ${cpu.threads} ${cpu.threads === 1 ? 'thread' : 'threads'}`;
}
