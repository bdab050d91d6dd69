// Stands in for test/support/contexts.ts inside a page. The other set-ups are covered in Node.
import { createContext, LaneworkError, type Context } from 'lanework';
import { policies } from '../../../src/schedule/policy.js';
import { describe } from './vitest.js';

const contexts: Record<string, Context> = {
  cpu: await createContext({ backend: 'cpu', threads: 2 }),
  gpu: await createContext({ backend: 'gpu' }),
};
if (contexts.cpu.info.cpu.threads !== 2) throw new Error(contexts.cpu.info.notes.join('\n'));

export function onEachBackend(name: string, body: (get: () => Context, backend: string) => void) {
  for (const [backend, cx] of Object.entries(contexts)) {
    describe(`${name} on ${backend}`, () => body(() => cx, backend));
  }
}

export const onEachSetup = onEachBackend;

const { adapter } = contexts.gpu.info;
const discrete = await createContext({
  backend: 'gpu',
  tuning: { format: 'lanework-tuning', version: 1, adapter, policy: policies.discrete },
});

export function onEachPlanner(name: string, body: (get: () => Context, backend: string) => void) {
  onEachBackend(name, body);
  describe(`${name} under the discrete row`, () => body(() => discrete, 'gpu'));
}

export async function codeOf(action: () => unknown) {
  try {
    await action();
  } catch (error) {
    if (error instanceof LaneworkError) return error.code;
    throw error;
  }
}
