// lanework/io has one build, and must find the browser's build of streaming under each bundler.
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { beforeAll, expect, test } from 'vitest';
import webpack from 'webpack';
import { outcomeOf, serveForTest, useChromium } from './support/browser.js';
import { repository, userProject } from './support/project.js';

const project = userProject();
const newPage = useChromium({ webgpu: true });

beforeAll(() => {
  const { dependencies } = JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8'));
  for (const name of new Set(Object.keys(dependencies).map((name) => name.split('/')[0])))
    symlinkSync(
      join(repository, 'node_modules', name),
      join(project, 'node_modules', name),
      'junction',
    );
});

const bundlers = {
  async Vite(outDir) {
    const build = { outDir, rolldownOptions: { input: join(project, 'stream.html') } };
    await vite.build({ root: project, configFile: false, logLevel: 'error', build });
  },
  async webpack(path) {
    const entry = { stream: './stream.js' };
    const config = {
      mode: 'production',
      context: project,
      entry,
      output: { path, publicPath: '/' },
    };
    expect((await promisify(webpack)(config)).toJson().errors).toEqual([]);
    cpSync(join(project, 'stream.html'), join(path, 'stream.html'));
  },
  async esbuild(outdir) {
    const options = { format: 'esm', bundle: true, splitting: true, outdir };
    await esbuild.build({ absWorkingDir: project, entryPoints: ['stream.js'], ...options });
    cpSync(join(project, 'stream.html'), join(outdir, 'stream.html'));
  },
};

test.each(Object.keys(bundlers))('a page built by %s streams a File', async (name) => {
  const out = join(project, `stream-${name}`);
  await bundlers[name](out);
  const scripts = readdirSync(out, { recursive: true }).filter((file) => file.endsWith('.js'));
  const needsNode = (file) => /["'`]node:\w/.test(readFileSync(join(out, file), 'utf8'));
  expect(scripts.filter(needsNode)).toEqual([]);

  const expected = {
    passes: 2,
    product: [600_000, 600_000],
    last: [600_000],
    kept: [0, 1, 2],
    bins: [1_200_000, 1_200_000],
  };
  const { url } = await serveForTest(out);
  expect(await outcomeOf(await newPage(), `${url}stream.html`)).toEqual([expected, expected]);
});
