import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium, locateChromium } from '../../../scripts/chromium.js';
import { serve } from '../../../scripts/static-server.js';

/**
 * One browser for the enclosing file or block, and a function that gives a test a new page in it.
 * An uncaught error in the page fails the test.
 */
export function useChromium(options: { webgpu: boolean }) {
  // Any download happens here, while tests are collected, and not in the hook's time limit.
  locateChromium();
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium(options)));
  afterAll(() => browser?.close());

  return async (pageOptions?: BrowserContextOptions): Promise<Page> => {
    const page = await browser.newPage(pageOptions);
    page.setDefaultTimeout(60_000);
    const uncaught: string[] = [];
    page.on('pageerror', (error) => uncaught.push(error.stack || error.message));
    onTestFinished(async () => {
      await page.close();
      expect(uncaught).toEqual([]);
    });
    return page;
  };
}

/** Serves a folder until the test ends. */
export async function serveForTest(folder: string, headers?: Record<string, string>) {
  const server = await serve(folder, headers);
  onTestFinished(server.close);
  return server;
}

/** Opens a page whose script sets `globalThis.outcome`, and gives that value. */
export async function outcomeOf(page: Page, url: string) {
  const failed = new Promise<never>((_, reject) => page.once('pageerror', reject));
  const outcome = page.goto(url).then(() => page.waitForFunction(() => globalThis.outcome));
  return (await Promise.race([failed, outcome])).jsonValue();
}
