// Bundles programs for Node, as for a serverless function, and runs them. A warning is a failure.
import assert from 'node:assert/strict';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { build, type BuildOptions } from 'esbuild';
import webpack from 'webpack';
import { runToEnd } from './loaders.js';

type Bundler = (entry: string, outfile: string) => Promise<void>;

const esbuildWith =
  (options: BuildOptions): Bundler =>
  async (entry, outfile) => {
    const base = { entryPoints: [entry], outfile, bundle: true, platform: 'node' } as BuildOptions;
    assert.deepEqual((await build({ ...base, ...options })).warnings, []);
  };

const webpackForNode: Bundler = async (entry, outfile) => {
  const stats = await promisify<webpack.Configuration, webpack.Stats | undefined>(webpack)({
    entry,
    target: 'node',
    mode: 'production',
    // It takes most of the time, and esbuild's bundles show that minifying is safe.
    optimization: { minimize: false },
    output: { path: dirname(outfile), filename: basename(outfile) },
  });
  assert.ok(!stats!.hasErrors() && !stats!.hasWarnings(), stats!.toString('errors-warnings'));
};

const bundles: [entry: string, output: string, bundler: Bundler][] = [
  ['use.mjs', 'plain.cjs', esbuildWith({})],
  ['use.cjs', 'required.cjs', esbuildWith({})],
  ['use.mjs', 'minified.cjs', esbuildWith({ minify: true, external: ['webgpu'] })],
  ['use.mjs', 'plain.mjs', esbuildWith({ format: 'esm' })],
  ['use.cjs', 'required.mjs', esbuildWith({ format: 'esm', minify: true })],
  // Without the `module` condition, it is the CommonJS build that is bundled.
  ['use.cjs', 'commonjs-build.cjs', esbuildWith({ conditions: [] })],
  ['use.mjs', 'webpack.cjs', webpackForNode],
];

/** Jest's jsdom asks for `browser` and `require` too, and it must get Node's build. */
async function checkRequiredInPage(folder: string): Promise<void> {
  for (const conditions of [undefined, []]) {
    const { metafile } = await build({
      stdin: {
        contents: ['', '/bench', '/io', '/linalg', '/signal']
          .map((entry) => `require('lanework${entry}')`)
          .join(),
        resolveDir: folder,
      },
      platform: 'browser',
      conditions,
      bundle: true,
      write: false,
      metafile: true,
    });
    const inputs = Object.keys(metafile.inputs);
    assert.ok(inputs.some((path) => path.endsWith('lanework/dist/browser.js')));
    assert.ok(!inputs.some((path) => path.includes('lanework/dist/commonjs/node/')));
  }
}

/** `folder` has the package installed, with `webgpu`. Its parent has no node_modules. */
export async function checkBundlers(folder: string): Promise<void> {
  const beside = join(folder, 'bundles');
  for (const [entry, output, bundler] of bundles) {
    await bundler(join(folder, entry), join(beside, output));
    runToEnd(beside, output, 'gpu');
  }
  const alone = mkdtempSync(join(dirname(folder), 'deployed-'));
  cpSync(beside, alone, { recursive: true });
  for (const [, output] of bundles) runToEnd(alone, output, 'cpu');
  rmSync(alone, { recursive: true });
  await checkRequiredInPage(folder);
}
