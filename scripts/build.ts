// Builds the package into dist/. The source imports shaders and a worker as text, which Node and
// users' bundlers cannot do, so it ships bundled: once for Node and once for browsers.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, type Alias, type Rolldown } from 'vite';
import { bundleScript, compactShaders, scriptImports } from './script-imports.js';
import { writeTypes } from './write-types.js';

// Bundled as lazy chunks, so that the core loads from a plain script tag with no import map.
const bundled = ['ndarray', 'wgsl_reflect'];
const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const external = Object.keys({ ...dependencies, ...optionalDependencies }).filter(
  (name) => !bundled.includes(name),
);

function bundle(
  entry: Record<string, string>,
  output: Rolldown.OutputOptions,
  alias: Alias[] = [],
): Promise<unknown> {
  return build({
    configFile: false,
    logLevel: 'warn',
    plugins: [scriptImports(), compactShaders()],
    resolve: { alias },
    build: {
      target: 'es2022',
      minify: false,
      emptyOutDir: false,
      lib: { entry, formats: ['es'] },
      rolldownOptions: {
        external: (id) =>
          id.startsWith('node:') || external.some((name) => `${id}/`.startsWith(`${name}/`)),
        output,
        checks: { pluginTimings: false },
      },
    },
  });
}

/** The lazy GPU back end would be called backend.js, which says little in a network panel. */
const chunkNames =
  (folder: string) =>
  ({ name }: Rolldown.PreRenderedChunk): string =>
    `${folder}/${name === 'backend' ? 'gpu' : '[name]'}.js`;

// Node takes about two milliseconds over each file, so the core is two: what lanework/io shares, and the rest.
const nodeOutput: Rolldown.OutputOptions = {
  chunkFileNames: chunkNames('chunks'),
  // Names are kept, for stack traces.
  minify: { mangle: false, compress: false },
  comments: { jsdoc: false },
  codeSplitting: {
    groups: [
      { name: 'base', test: /src[\\/](errors|tensor[\\/])|rolldown/, priority: 1 },
      { name: 'core', test: /src[\\/]index\.ts/ },
    ],
  },
};

const [core, bench] = ['src/index.ts', 'src/shader-bench/index.ts'];
rmSync('dist', { recursive: true, force: true });
await bundle({ index: core, bench, io: 'src/io/index.ts', cli: 'src/cli/main.ts' }, nodeOutput);
await bundle(
  { browser: core, 'browser-bench': bench },
  {
    chunkFileNames: chunkNames('browser-chunks'),
    // A page may load these files as they are, with no bundler to minify them.
    minify: true,
    comments: false,
    codeSplitting: { groups: [{ name: 'core', test: /src[\\/]index\.ts/ }] },
  },
  [
    {
      find: /^.*\/platform\/current\.js$/,
      replacement: resolve('src/platform/current.browser.ts'),
    },
  ],
);
writeFileSync('dist/worker.js', bundleScript('cpu-fallback/pool/worker.ts'));
chmodSync('dist/cli.js', 0o755);
writeTypes();
