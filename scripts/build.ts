// Builds the package into dist/. The source imports shaders and a worker as text, which Node and
// users' bundlers cannot do, so it ships bundled: for Node as ES modules and as CommonJS, and
// for browsers.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, type Alias, type BuildEnvironmentOptions, type Plugin, type Rolldown } from 'vite';
import { bundleScript, compactShaders, scriptImports } from './script-imports.js';
import { declarationsIn, shortMembers } from './short-members.js';
import { writeTypes } from './write-types.js';

// Bundled as lazy chunks, so that the core loads from a plain script tag with no import map.
const bundled = ['ndarray', 'wgsl_reflect'];
const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const packages = Object.keys({ ...dependencies, ...optionalDependencies });

interface Variant {
  format: 'es' | 'cjs';
  output: Rolldown.OutputOptions;
  /** The file of src/platform/ to replace, and the file that takes its place. */
  swap?: [string, string];
  alsoBundled?: string[];
  /** Globals to take from a module instead. */
  inject?: Record<string, [module: string, name: string]>;
  license?: BuildEnvironmentOptions['license'];
  optimization?: Rolldown.InputOptions['optimization'];
  plugins?: Plugin[];
}

const platformAlias = ([name, replacement]: [string, string]): Alias => ({
  find: new RegExp(`^(\\.|.*/platform)/${name}\\.js$`),
  replacement: resolve(`src/platform/${replacement}.ts`),
});

function bundle(
  entry: Record<string, string>,
  { format, output, swap, alsoBundled = [], inject, license, optimization, plugins = [] }: Variant,
): Promise<unknown> {
  const external = packages.filter((name) => ![...bundled, ...alsoBundled].includes(name));
  return build({
    configFile: false,
    logLevel: 'warn',
    plugins: [scriptImports(), compactShaders(), ...plugins],
    resolve: { alias: swap ? [platformAlias(swap)] : [] },
    build: {
      target: 'es2022',
      minify: false,
      emptyOutDir: false,
      license,
      lib: { entry, formats: [format] },
      rolldownOptions: {
        external: (id) =>
          id.startsWith('node:') || external.some((name) => `${id}/`.startsWith(`${name}/`)),
        output,
        transform: { inject },
        optimization,
        checks: { pluginTimings: false },
      },
    },
  });
}

/** The lazy GPU back end would be called backend.js, which says little in a network panel. */
const chunkNames =
  (folder: string, extension = 'js') =>
  ({ name }: Rolldown.PreRenderedChunk): string =>
    `${folder}/${name === 'backend' ? 'gpu' : '[name]'}.${extension}`;

// Node takes about two milliseconds over each file, so the core is two: what lanework/io shares, and the rest.
const nodeOutput: Rolldown.OutputOptions = {
  chunkFileNames: chunkNames('chunks'),
  // Names are kept, for stack traces.
  minify: { mangle: false, compress: false },
  comments: { jsdoc: false },
  codeSplitting: {
    groups: [
      { name: 'base', test: /src[\\/](errors|coroutine|tensor[\\/])|rolldown/, priority: 1 },
      { name: 'core', test: /src[\\/]index\.ts/ },
    ],
  },
};

// For Jest, and for Node before 20.19. Neither can require an ES module, and Jest has no import().
const commonJs: Variant = {
  format: 'cjs',
  output: {
    ...nodeOutput,
    entryFileNames: 'commonjs/node/[name].cjs',
    chunkFileNames: chunkNames('commonjs/node/chunks', 'cjs'),
    dynamicImportInCjs: false,
  },
  swap: ['dawn', 'dawn.commonjs'],
  // These are published only as ES modules, but for Flechette, which needs `inject`.
  alsoBundled: ['fast-png', 'hyparquet', 'hyparquet-compressors', '@uwdata/flechette'],
  // Jest's jsdom environment has neither.
  inject: { TextDecoder: ['node:util', 'TextDecoder'], TextEncoder: ['node:util', 'TextEncoder'] },
  // This build holds every package that any build does.
  license: { fileName: 'bundled-licenses.md' },
};

const entries = {
  index: 'src/index.ts',
  bench: 'src/shader-bench/index.ts',
  io: 'src/io/index.ts',
  signal: 'src/signal/index.ts',
  linalg: 'src/linalg/index.ts',
};
/**
 * lanework/io has one build for both. It fetches `stream` on first use, which is built on the core, and
 * so has a build for each. The `browser` field of package.json picks between them.
 */
const stream = 'src/io/stream/index.ts';
const browserEntries = {
  browser: entries.index,
  'browser-bench': entries.bench,
  'browser-signal': entries.signal,
  'browser-linalg': entries.linalg,
  'browser-stream': stream,
};
const browserSources = [...Object.values(browserEntries), 'src/platform/current.browser.ts'];
const worker = bundleScript('cpu-fallback/pool/worker.ts');
const publicTypes = readdirSync('api').map((name) => declarationsIn(`api/${name}`));

const browser: Variant = {
  format: 'es',
  output: {
    chunkFileNames: chunkNames('browser-chunks'),
    // A page may load these files as they are, with no bundler to minify them.
    minify: true,
    comments: false,
    codeSplitting: {
      groups: [
        { name: 'core', test: /src[\\/]index\.ts/ },
        // Several chunks share these, and each is too small to be worth a request of its own.
        { name: 'device-calls', test: /src[\\/]gpu[\\/](waits|descriptors)\.ts/ },
      ],
    },
  },
  // A constant then needs no name, and no export from one chunk to another.
  optimization: { inlineConst: { mode: 'all', pass: 3 } },
  swap: ['current', 'current.browser'],
  plugins: [shortMembers(browserSources, [...publicTypes, worker])],
};

rmSync('dist', { recursive: true, force: true });
await bundle({ ...entries, stream, cli: 'src/cli/main.ts' }, { format: 'es', output: nodeOutput });
await bundle(entries, commonJs);
await bundle(browserEntries, browser);
// Jest's jsdom asks `exports` for a browser's `require`, and needs Node's build. A bundler may ask
// the same, but it heeds the `browser` field, which redirects these paths to the browser's build.
for (const name of Object.keys(entries)) {
  writeFileSync(`dist/commonjs/${name}.cjs`, `module.exports = require('./node/${name}.cjs');\n`);
}
writeFileSync('dist/worker.js', worker);
chmodSync('dist/cli.js', 0o755);
writeTypes();
