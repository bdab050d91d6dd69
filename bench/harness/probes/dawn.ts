import { availableParallelism } from 'node:os';
import { type Backend, describeAdapter } from '../context.js';
import { beginTrial, type Trial, type TrialSetup } from './trial.js';

async function loadDawn(): Promise<GPU> {
  const { create, globals } = await import('webgpu');
  Object.assign(globalThis, globals);
  return create([]);
}

/** The peers are written for browsers, and look for the GPU and the cores on `navigator`. */
export async function provideNavigator(backend: Backend): Promise<GPU | undefined> {
  const gpu = backend === 'gpu' ? await loadDawn() : undefined;
  Object.defineProperty(globalThis, 'navigator', {
    value: { gpu, userAgent: 'Node.js', hardwareConcurrency: availableParallelism() },
    configurable: true,
  });
  return gpu;
}

export async function beginPeerTrial(trial: Trial): Promise<TrialSetup> {
  await provideNavigator(trial.backend);
  return beginTrial(trial);
}

export async function adapterName(): Promise<string> {
  const adapter = await (await loadDawn()).requestAdapter();
  if (!adapter) throw new Error('there is no WebGPU adapter');
  return describeAdapter(adapter.info, adapter.info.isFallbackAdapter);
}
