// Writes dist/: one ES module for each entry point, the worker script, and the types.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'vite';
import { bundleScript, scriptImports } from './script-imports.js';

const entries = {
  index: 'src/index.ts',
  browser: 'src/browser.ts',
  io: 'src/io/index.ts',
  bench: 'src/shader-bench/index.ts',
  cli: 'src/cli/main.ts',
};

// Bundled as lazy chunks, so that the core loads from a plain script tag with no import map.
const bundled = ['ndarray', 'wgsl_reflect'];
const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const external = Object.keys({ ...dependencies, ...optionalDependencies }).filter(
  (name) => !bundled.includes(name),
);

await build({
  configFile: false,
  logLevel: 'warn',
  plugins: [scriptImports()],
  build: {
    target: 'es2022',
    minify: false,
    lib: {
      entry: Object.fromEntries(Object.entries(entries).filter(([, path]) => existsSync(path))),
      formats: ['es'],
    },
    rolldownOptions: {
      external: (id) =>
        id.startsWith('node:') || external.some((name) => `${id}/`.startsWith(`${name}/`)),
      output: { chunkFileNames: 'chunks/[name].js' },
    },
  },
});
writeFileSync('dist/worker.js', bundleScript('cpu-fallback/pool/worker.ts'));
if (existsSync('dist/cli.js')) chmodSync('dist/cli.js', 0o755);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
