// The packed package under each bundler, with no configuration for lanework's sake.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { outcomeOf, serveForTest, useChromium } from './support/browser.js';
import { rightAnswers } from './support/jobs.js';
import { phrasesOnlyIn } from './support/phrases.js';
import { userProject } from './support/project.js';
import { isolation } from '../../scripts/static-server.js';

const project = userProject();
const newPage = useChromium({ webgpu: true });

async function expectToWork(url: string) {
  expect(await outcomeOf(await newPage(), url)).toMatchObject({
    cpu: { answers: rightAnswers, backend: 'cpu', simd: true, threads: 2 },
    gpu: { answers: rightAnswers, backend: 'gpu' },
    corner: 5,
  });
}

function viteConfig() {
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  const customLogger = { ...vite.createLogger('silent'), warn, warnOnce: warn, error: warn };
  return {
    config: { root: project, configFile: false as const, logLevel: 'warn' as const, customLogger },
    warnings,
  };
}

/** Each builds index.html and worker.html, minified, into `out`, and gives its warnings. */
const bundlers = {
  async Vite(out: string) {
    const { config, warnings } = viteConfig();
    const input = ['index.html', 'worker.html'].map((page) => join(project, page));
    await vite.build({ ...config, build: { outDir: out, rolldownOptions: { input } } });
    return warnings;
  },
  async webpack(out: string) {
    const stats = await promisify<webpack.Configuration, webpack.Stats>(webpack)({
      mode: 'production',
      context: project,
      entry: { main: './main.js', spawn: './spawn.js' },
      output: { path: out, publicPath: '/' },
    });
    copyPages(out);
    const { errors, warnings } = stats.toJson();
    return [...errors!, ...warnings!].map(({ message }) => message);
  },
  async esbuild(out: string) {
    const { warnings } = await esbuild.build({
      absWorkingDir: project,
      entryPoints: ['main.js', 'spawn.js', 'worker.js'],
      format: 'esm',
      bundle: true,
      minify: true,
      outdir: out,
    });
    copyPages(out);
    return warnings.map(({ text }) => text);
  },
};

/** Each builds size.html, minified and split into chunks, into `out`. */
const splittingBundlers = {
  async Vite(out: string) {
    const input = join(project, 'size.html');
    await vite.build({
      ...viteConfig().config,
      build: { outDir: out, rolldownOptions: { input } },
    });
  },
  async webpack(out: string) {
    await promisify(webpack)({
      mode: 'production',
      context: project,
      entry: { size: './size.js' },
      output: { path: out, publicPath: '/' },
    });
    copyPages(out, ['size.html']);
  },
  async esbuild(out: string) {
    await esbuild.build({
      absWorkingDir: project,
      entryPoints: ['size.js'],
      format: 'esm',
      bundle: true,
      minify: true,
      splitting: true,
      outdir: out,
    });
    copyPages(out, ['size.html']);
  },
};

function copyPages(out: string, pages = ['index.html', 'worker.html']) {
  for (const page of pages) cpSync(join(project, page), join(out, page));
}

// The core is past the 250,000 bytes at which webpack gives these. docs/architecture.md says why.
const sizeHints = [
  'asset size limit',
  'entrypoint size limit',
  'webpack performance recommendations',
];

describe.each(Object.keys(bundlers))('built by %s', (name) => {
  const out = join(project, `out-${name}`);

  test('with no warning but of size, and no trace of a Node module', async () => {
    const warnings = await bundlers[name](out);
    expect(warnings.map((text) => text.split(':')[0])).toEqual(name === 'webpack' ? sizeHints : []);
    const scripts = readdirSync(out, { recursive: true, encoding: 'utf8' }).filter((file) =>
      file.endsWith('.js'),
    );
    expect(scripts.length).toBeGreaterThanOrEqual(2);
    const nodeModule = new RegExp(
      `["'\`]node:\\w|worker_threads|browser-external|(import|require)\\(["'\`](webgpu|${builtinModules.join('|')})["'\`]`,
    );
    for (const script of scripts) {
      expect(readFileSync(join(out, script), 'utf8').match(nodeModule)?.[0], script).toBeFalsy();
    }
  });

  test('it runs on both back ends in a page', async () => {
    await expectToWork((await serveForTest(out)).url);
  });

  test('it runs on both back ends inside a Web Worker', async () => {
    await expectToWork(`${(await serveForTest(out)).url}worker.html`);
  });
});

test("it runs under Vite's development server", async () => {
  const { config, warnings } = viteConfig();
  const server = await vite.createServer({
    ...config,
    // The project's other pages belong to other tests.
    optimizeDeps: { entries: ['index.html'] },
    server: { host: '127.0.0.1', port: 0, headers: isolation, watch: null },
  });
  onTestFinished(() => server.close());
  await server.listen();
  await expectToWork(server.resolvedUrls!.local[0]);
  expect(warnings).toEqual([]);
});

test('it runs from a plain script tag, and asks for nothing but its own modules', async () => {
  const server = await serveForTest(project);
  await expectToWork(`${server.url}plain.html`);
  const library = /^\/node_modules\/lanework\/dist\/(browser|browser-chunks\/[\w.-]+)\.js$/;
  expect(server.requests.filter((path) => !library.test(path))).toEqual([
    '/plain.html',
    '/jobs.js',
  ]);
});

describe.each(Object.keys(splittingBundlers))('what a page fetches under %s', (name) => {
  const out = join(project, `size-${name}`);
  const newPageWithoutWebgpu = useChromium({ webgpu: false });
  beforeAll(() => splittingBundlers[name](out));

  async function scriptsFetched(page, backends: string[]) {
    const server = await serveForTest(out);
    const outcome = await outcomeOf(page, `${server.url}size.html?${backends}`);
    expect(outcome).toEqual(backends.map(() => ({ argmin: 1, kept: [3, 2] })));
    const paths = new Set(server.requests.filter((path) => path.endsWith('.js')));
    return [...paths].map((path) => readFileSync(join(out, path)));
  }
  const hasWgsl = (scripts: Buffer[]) =>
    scripts.some((script) => script.includes('@workgroup_size'));

  // The budget of 100 KB is missed, and docs/architecture.md says why. This keeps the miss from growing.
  test('for an argmin and a compaction on each back end is at most 153 KB gzipped', async () => {
    const scripts = await scriptsFetched(await newPage(), ['cpu', 'gpu']);
    expect(hasWgsl(scripts)).toBe(true);
    const bytes = scripts.reduce((total, script) => total + gzipSync(script).length, 0);
    console.log(`${name}: ${bytes} bytes gzipped, in ${scripts.length} files`);
    expect(bytes).toBeLessThanOrEqual(153_000);
  });

  test('has nothing of signal, linalg or pixels', async () => {
    const scripts = await scriptsFetched(await newPage(), ['cpu', 'gpu']);
    const phrases = phrasesOnlyIn(['signal', 'linalg', 'pixels']);
    expect(phrases.length).toBeGreaterThan(50);
    expect(phrases.filter((text) => scripts.some((script) => script.includes(text)))).toEqual([]);
  });

  test('with no WebGPU leaves out the WGSL generator', async () => {
    expect(hasWgsl(await scriptsFetched(await newPageWithoutWebgpu(), ['auto']))).toBe(false);
  });
});

test('a page whose GPU chunk does not load is told so', async () => {
  const page = await newPage();
  await page.route('**/browser-chunks/gpu.js', (route) => route.abort());
  const query = encodeURIComponent(JSON.stringify({ backend: 'gpu' }));
  const { url } = await serveForTest(project);
  expect(await outcomeOf(page, `${url}options.html?${query}`)).toEqual({
    code: 'unavailable',
    message: expect.stringContaining('The WebGPU back end did not load'),
  });
});

// Some server-side renderers resolve packages as a browser would.
test.each(['node', 'browser'])('a server import does nothing, by the %s condition', (condition) => {
  const script = `
    const touched = [];
    for (const name of ['window', 'document', 'navigator', 'self', 'Worker', 'WebAssembly']) {
      Object.defineProperty(globalThis, name, { get: () => void touched.push(name) });
    }
    process.dlopen = () => touched.push('a native module');
    process.on('worker', () => touched.push('a thread'));
    const before = Reflect.ownKeys(globalThis);
    const { createContext } = await import('lanework');
    process.on('exit', () => console.log(JSON.stringify({
      createContext: typeof createContext,
      touched,
      added: Reflect.ownKeys(globalThis).filter((key) => !before.includes(key)).map(String),
    })));`;
  const output = execFileSync(
    process.execPath,
    [`--conditions=${condition}`, '--input-type=module', '-e', script],
    { cwd: project, encoding: 'utf8', timeout: 60_000 },
  );
  expect(JSON.parse(output)).toEqual({ createContext: 'function', touched: [], added: [] });
});
