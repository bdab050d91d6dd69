import { join } from 'node:path';
import type { Page } from 'playwright-core';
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

/** Opens a view, paused, and waits for its first frame. */
export type OpenView = (id: string, viewport?: { width: number; height: number }) => Promise<Page>;
