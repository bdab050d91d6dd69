// The recipes of examples/browser, built against the packed package. A point is one pixel.
import { readFileSync, symlinkSync, writeFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { serveForTest, useChromium } from './support/browser.js';
import { isLit, pixelsOf } from './support/pixels.js';
import { repository, userProject } from './support/project.js';
import { isolation } from '../../scripts/static-server.js';

const project = userProject();

beforeAll(async () => {
  cpSync(join(repository, 'examples/browser'), project, { recursive: true });
  symlinkSync(
    join(repository, 'node_modules/three'),
    join(project, 'node_modules/three'),
    'junction',
  );
  const entryPoints = ['three.ts', 'webgl.ts'].map((file) => join(project, file));
  await build({ entryPoints, bundle: true, format: 'esm', outdir: project });
  for (const page of ['three.html', 'webgl.html'].map((file) => join(project, file))) {
    writeFileSync(page, readFileSync(page, 'utf8').replace('.ts"', '.js"'));
  }
});

async function expectHole(page: Page, radius: number) {
  await page.getByLabel('Hole').fill(String(radius));
  const centred = (pixel: number) => (2 * pixel + 1) / 256 - 1;
  const wrongPixels = async () => {
    const { at, width, height } = await pixelsOf(page.locator('canvas'));
    expect([width, height]).toEqual([256, 256]);
    let wrong = 0;
    for (let y = 0; y < 256; y++) {
      for (let x = 0; x < 256; x++) {
        if (isLit(at(x, y)) !== Math.hypot(centred(x), centred(y)) > radius) wrong++;
      }
    }
    return wrong;
  };
  await expect.poll(wrongPixels, { timeout: 30_000 }).toBe(0);
}

describe('three.js', () => {
  const newPage = useChromium({ webgpu: true });

  // Rows past the count are zeros. Were they drawn, they would light the middle of the hole.
  test('draws exactly the kept points, and no buffer is ever mapped for reading', async () => {
    const page = await newPage();
    await page.addInitScript(() => {
      const { mapAsync } = GPUBuffer.prototype;
      globalThis.readBacks = 0;
      GPUBuffer.prototype.mapAsync = function (...args) {
        if (args[0] === GPUMapMode.READ) globalThis.readBacks++;
        return mapAsync.apply(this, args);
      };
    });
    await page.goto(`${(await serveForTest(project)).url}three.html`);
    for (const radius of [0.5, 1, 1.5, 0.25]) await expectHole(page, radius);
    expect(await page.evaluate('readBacks')).toBe(0);
  });
});

describe('WebGL', () => {
  const newPage = useChromium({ webgpu: false });

  test.each([
    ['shared', isolation],
    ['unshared', {}],
  ])('draws exactly the kept points from %s memory', async (_, headers) => {
    const page = await newPage();
    await page.goto(`${(await serveForTest(project, headers)).url}webgl.html`);
    for (const radius of [0.5, 1, 1.5, 0.25]) await expectHole(page, radius);
  });
});
