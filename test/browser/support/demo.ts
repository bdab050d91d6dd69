import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BrowserContextOptions, Page } from 'playwright-core';
import { build } from 'vite';
import { beforeAll, expect } from 'vitest';
import { repository, temporaryFolder } from './project.js';

/** The demo as a static site. It goes in a subfolder, as it would on many hosts. */
export function builtDemo(): string {
  const site = temporaryFolder();
  beforeAll(async () => {
    const outDir = join(site, 'demo');
    await build({ root: join(repository, 'demo'), logLevel: 'silent', build: { outDir } });
  });
  return site;
}

/** Waits for the view to draw all that was asked of it. */
export async function settled(page: Page) {
  await page.locator('main[aria-busy=false], #error:not([hidden])').first().waitFor();
  expect(await page.locator('#error').textContent()).toBe('');
}

export const figure = (page: Page, name: string) => page.locator(`[data-figure="${name}"]`);

export async function numberIn(page: Page, name: string): Promise<number> {
  await settled(page);
  return parseFloat((await figure(page, name).textContent())!.replaceAll(',', ''));
}

export const press = (page: Page, name: string) =>
  page.getByRole('button', { name, exact: true }).click();

/** Follows a link of the open page to another view, and waits for its first frame. */
export async function goTo(page: Page, name: string) {
  await page.getByRole('link', { name, exact: true }).click();
  await page.getByRole('heading', { name, level: 1 }).waitFor();
  await settled(page);
}

/** Opens a view, paused, and waits for its first frame. */
export type OpenView = (
  id: string,
  options?: BrowserContextOptions & { workLog?: boolean },
) => Promise<Page>;

/** The code on show is the whole of a module under demo/views, after its imports. */
export async function expectListing(page: Page, module: string) {
  const source = readFileSync(join(repository, 'demo/views', module), 'utf8');
  const body = source.slice(source.indexOf('\n\n')).trim();
  expect(await page.locator('.listing pre').textContent()).toBe(body);
}
