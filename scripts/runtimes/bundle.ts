// Bundles test files, unchanged, with stand-ins for vitest, so that they run wherever JavaScript does.
import { readdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';

export const repository = fileURLToPath(new URL('../..', import.meta.url));
const standIns = join(repository, 'test/runtimes/stand-ins');
const built: Record<string, Record<Bundle['platform'], string>> = {
  lanework: { node: 'index.js', browser: 'browser.js' },
  'lanework/bench': { node: 'bench.js', browser: 'browser-bench.js' },
  'lanework/linalg': { node: 'linalg.js', browser: 'browser-linalg.js' },
  'lanework/signal': { node: 'signal.js', browser: 'browser-signal.js' },
};

/** The test files of a folder in test/, by names such as `kernels/scan`. */
export const testsIn = (folder: string): string[] =>
  readdirSync(join(repository, 'test', folder))
    .filter((file) => file.endsWith('.test.ts'))
    .map((file) => `${folder}/${file.slice(0, -'.test.ts'.length)}`);

/** Tests that need a DOM are in files such as `canvases.page.ts`, which vitest does not run itself. */
export const needsPage = (file: string): boolean => file.endsWith('.page');

export interface Bundle {
  /** It may import `test-files`, which has a function to load each of `files`. */
  entry: string;
  files: readonly string[];
  platform: 'browser' | 'node';
  /** For `node` it must be inside the repository, from where Dawn can be found. */
  folder: string;
}

/** Writes `suite.js` and a page for it in `folder`. The library under test is the one in dist/. */
export async function bundleTests({ entry, files, platform, folder }: Bundle): Promise<void> {
  const loaders = files.map(
    (file) => `'${file}': () => import('./${file}${needsPage(file) ? '' : '.test'}.ts')`,
  );
  const substitutes: Plugin = {
    name: 'substitutes',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^test-files$/ }, ({ path }) => ({ path, namespace: 'list' }));
      onLoad({ filter: /^/, namespace: 'list' }, () => ({
        contents: `export default { ${loaders.join(', ')} };`,
        resolveDir: join(repository, 'test'),
      }));
      onResolve({ filter: /support\/contexts\.js$/ }, ({ resolveDir }) =>
        resolveDir === standIns ? undefined : { path: join(standIns, 'contexts.ts') },
      );
      onResolve({ filter: /^lanework(\/(bench|linalg|signal))?$/ }, ({ path: name }) => {
        const path = join(repository, 'dist', built[name][platform]);
        return platform === 'node' ? { path: relative(folder, path), external: true } : { path };
      });
      if (platform === 'node') return;
      onResolve({ filter: /platform\/current\.js$/ }, () => ({
        path: join(repository, 'src/platform/current.browser.ts'),
      }));
    },
  };
  await build({
    entryPoints: [entry],
    bundle: true,
    format: 'esm',
    platform,
    outfile: join(folder, 'suite.js'),
    // The package is marked free of side effects, and a test file is nothing else.
    ignoreAnnotations: true,
    alias: { vitest: join(standIns, 'vitest.ts') },
    plugins: [substitutes],
  });
  const page =
    '<!doctype html><meta charset="utf-8"><script type="module" src="suite.js"></script>';
  writeFileSync(join(folder, 'index.html'), page);
}
