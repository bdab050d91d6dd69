// Stands in for test/support/contexts.ts inside a page. The other set-ups are covered in Node.
import { createContext, LaneworkError, type Context } from 'lanework';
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

export async function codeOf(action: () => unknown) {
  try {
    await action();
  } catch (error) {
    if (error instanceof LaneworkError) return error.code;
    throw error;
  }
}
