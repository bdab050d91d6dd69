import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { compactShaders, scriptImports } from './scripts/script-imports.js';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** These files are short. Left for last, they keep one core busy while the other ends a long one. */
const isShort = ({ moduleId }: TestSpecification): number =>
  Number(/\/test\/(io|cpu)\//.test(moduleId));

class ShortFilesLast extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).sort((a, b) => isShort(a) - isShort(b));
  }
}

export default defineConfig({
  plugins: [scriptImports(), compactShaders()],
  resolve: {
    alias: [
      { find: /^lanework$/, replacement: source('src/index.ts') },
      { find: 'lanework/io', replacement: source('src/io/index.ts') },
      { find: 'lanework/signal', replacement: source('src/signal/index.ts') },
      { find: 'lanework/linalg', replacement: source('src/linalg/index.ts') },
      { find: 'lanework/bench', replacement: source('src/shader-bench/index.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    // Dawn crashes in worker threads.
    pool: 'forks',
    maxWorkers: 2,
    sequence: { sequencer: ShortFilesLast },
    execArgv: ['--expose-gc'],
    setupFiles: ['test/support/slow-polling.ts'],
    // It is there to end a hang. The longest test takes over a minute on a slow machine.
    testTimeout: 300_000,
    hookTimeout: 120_000,
  },
});
