import { availableParallelism } from 'node:os';
import { describeAdapter } from '../harness/context.js';
import { type Heat, type HeatResult, runHeat } from '../race/heat.js';

async function loadDawn(): Promise<GPU> {
  const { create, globals } = await import('webgpu');
  Object.assign(globalThis, globals);
  return create([]);
}

/** The peers are written for browsers, and look for the GPU and the cores on `navigator`. */
export async function runPeerHeat(heat: Heat): Promise<HeatResult> {
  const gpu = heat.backend === 'gpu' ? await loadDawn() : undefined;
  Object.defineProperty(globalThis, 'navigator', {
    value: { gpu, userAgent: 'Node.js', hardwareConcurrency: availableParallelism() },
    configurable: true,
  });
  return runHeat(heat);
}

export async function adapterName(): Promise<string> {
  const adapter = await (await loadDawn()).requestAdapter();
  if (!adapter) throw new Error('there is no WebGPU adapter');
  return describeAdapter(adapter.info, adapter.info.isFallbackAdapter);
}
