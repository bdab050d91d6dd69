import { join } from 'node:path';
import { afterAll, test } from 'vitest';
import { launchChromium } from '../../../scripts/chromium.js';
import { bundleTests, repository } from '../../../scripts/runtimes/bundle.js';
import { serve } from '../../../scripts/static-server.js';
import { outcomeOf } from './browser.js';
import { temporaryFolder } from './project.js';

/** Declares the tests of `files`, to run in one page against the built library. Gives their names. */
export async function testInChromium(files: string[]): Promise<string[]> {
  const folder = temporaryFolder();
  const entry = join(repository, 'test/browser/support/tests-page.ts');
  await bundleTests({ entry, files, platform: 'browser', folder });

  const server = await serve(folder);
  const browser = await launchChromium({ webgpu: true });
  afterAll(() => browser.close().finally(server.close));
  const page = await browser.newPage();
  const names: string[] = await outcomeOf(page, server.url);

  names.forEach((name, index) => test(name, () => page.evaluate(`runTest(${index})`)));
  test('the last set-up closes', () => page.evaluate('leaveScopes()'));
  return names;
}
