// Runs the files of test/kernels, unchanged, in Chromium against the built library.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';
import { outcomeOf } from './support/browser.js';
import { repository, temporaryFolder } from './support/project.js';
import { serve } from '../../scripts/static-server.js';

const suite = join(repository, 'test/kernels');
const standIn = (name: string) => join(repository, 'test/browser/in-page', `${name}.ts`);
const files = readdirSync(suite).filter((file) => file.endsWith('.test.ts'));
const site = temporaryFolder();

await build({
  stdin: {
    resolveDir: suite,
    contents: `${files.map((file) => `import './${file}';`).join('\n')}
      import { declared } from 'vitest';
      globalThis.runTest = async (index) => void (await declared[index].run());
      globalThis.outcome = declared.map(({ name }) => name);`,
  },
  bundle: true,
  format: 'esm',
  outfile: join(site, 'suite.js'),
  // The package is marked free of side effects, and a test file is nothing else.
  ignoreAnnotations: true,
  alias: { vitest: standIn('vitest'), lanework: join(repository, 'dist/browser.js') },
  plugins: [
    {
      name: 'contexts',
      setup: ({ onResolve }) =>
        onResolve({ filter: /support\/contexts\.js$/ }, () => ({ path: standIn('contexts') })),
    },
  ],
});
writeFileSync(join(site, 'index.html'), '<script type="module" src="suite.js"></script>');

const server = await serve(site);
const browser = await launchChromium({ webgpu: true });
afterAll(() => browser.close().finally(server.close));
const page = await browser.newPage();
const names: string[] = await outcomeOf(page, server.url);

test('the suite declares tests for both back ends', () => {
  for (const backend of ['cpu', 'gpu']) {
    expect(names.filter((name) => name.includes(` on ${backend} > `)).length).toBeGreaterThan(20);
  }
});

names.forEach((name, index) => test(name, () => page.evaluate(`runTest(${index})`)));
