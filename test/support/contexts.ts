import { createContext, LaneworkError } from 'lanework';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { currentPlatform } from '../../src/platform/current.js';
import { policies } from '../../src/schedule/policy.js';

export async function requestAdapter(options = {}) {
  const gpu = await (await currentPlatform()).gpu();
  if (typeof gpu === 'string') throw new Error(gpu);
  const adapter = await gpu.requestAdapter(options);
  if (!adapter) throw new Error('The tests need a WebGPU adapter. Run them with "npm test".');
  return adapter;
}

/** A device with WebGPU's default limits and no optional feature, as an application might make. */
export const plainDevice = async (options = {}) => (await requestAdapter(options)).requestDevice();

export async function tuningWith(fields) {
  const { vendor, architecture, device, description } = (await requestAdapter()).info;
  const adapter = { vendor, architecture, device, description };
  return { format: 'lanework-tuning', version: 1, adapter, ...fields };
}

export const withRow = (row) => async () => ({
  backend: 'gpu',
  tuning: await tuningWith({ policy: policies[row] }),
});

const backends = {
  cpu: async () => ({ backend: 'cpu', threads: 2 }),
  gpu: async () => ({ backend: 'gpu' }),
};

export const setups = {
  'cpu, 1 thread': async () => ({ backend: 'cpu', threads: 1 }),
  'cpu, 2 threads': backends.cpu,
  'cpu, 5 threads': async () => ({ backend: 'cpu', threads: 5 }),
  'gpu, software row': withRow('software'),
  'gpu, discrete row': withRow('discrete'),
  'gpu, integrated row': withRow('integrated'),
  'gpu, compatibility device': async () => ({
    ...(await withRow('discrete')()),
    device: await plainDevice({ featureLevel: 'compatibility' }),
  }),
};

/** In Node they would miss a short test. A browser has started them, and has other names for these. */
export const startWorkers = (cx) =>
  globalThis.document ?? cx.runtime.hardware.cpu.workers.startMissing();

export const onEach = (table) => (name, body) => {
  for (const [label, makeOptions] of Object.entries(table)) {
    describe(`${name} (${label})`, () => {
      let cx, options;
      beforeAll(async () => {
        options = await makeOptions();
        cx = await createContext(options);
        if (options.threads) startWorkers(cx);
        const setAside = cx.info.notes.find((note) => note.includes('tuning'));
        if (setAside) throw new Error(setAside);
      });
      afterAll(async () => {
        const threads = cx?.info.cpu.threads;
        await cx?.dispose();
        options?.device?.destroy();
        // A pool whose workers fail goes on with one thread, and still gives right answers.
        if (cx && options.threads) expect(threads, cx.info.notes.join()).toBe(options.threads);
      });
      body(() => cx, label.slice(0, 3));
    });
  }
};

export const onEachBackend = onEach(backends);
export const onEachSetup = onEach(setups);
/** For what is planned differently on hardware: both back ends, and the GPU under a hardware row. */
export const onEachPlanner = onEach({ ...backends, 'gpu, discrete row': withRow('discrete') });

/** A device whose shaders go through `rewrite`. `rewritten` counts those that it changed. */
export async function rewritingDevice(rewrite, descriptor = {}) {
  const device = await (await requestAdapter()).requestDevice(descriptor);
  const create = device.createShaderModule.bind(device);
  const record = { device, rewritten: 0 };
  const value = ({ code: given, ...rest }) => {
    const code = rewrite(given);
    record.rewritten += Number(code !== given);
    return create({ ...rest, code });
  };
  Object.defineProperty(device, 'createShaderModule', { value });
  return record;
}

/** The code of the LaneworkError that `action` throws or rejects with. */
export async function codeOf(action) {
  try {
    await action();
  } catch (error) {
    if (error instanceof LaneworkError) return error.code;
    throw error;
  }
  return undefined;
}
