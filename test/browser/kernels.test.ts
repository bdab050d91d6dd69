// Runs the files of test/kernels, unchanged, in Chromium against the built library.
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';
import { bundleTests, repository, testsIn } from '../../scripts/runtimes/bundle.js';
import { serve } from '../../scripts/static-server.js';
import { outcomeOf } from './support/browser.js';
import { temporaryFolder } from './support/project.js';

const folder = temporaryFolder();
const entry = join(repository, 'test/browser/support/kernels-page.ts');
await bundleTests({ entry, files: testsIn('kernels'), platform: 'browser', folder });

const server = await serve(folder);
const browser = await launchChromium({ webgpu: true });
afterAll(() => browser.close().finally(server.close));
const page = await browser.newPage();
const names: string[] = await outcomeOf(page, server.url);

test('the suite declares tests for both back ends', () => {
  for (const backend of ['cpu', 'gpu']) {
    expect(names.filter((name) => name.includes(` (${backend}, `)).length).toBeGreaterThan(20);
  }
});

names.forEach((name, index) => test(name, () => page.evaluate(`runTest(${index})`)));

test('the last set-up closes', () => page.evaluate('leaveScopes()'));
