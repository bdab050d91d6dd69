import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { paletteBytes } from '../../../demo/ui/palette.js';
import { presets } from '../../../demo/views/playground/presets.js';
import { numberIn, settled, type OpenView } from '../support/demo.js';
import { colourGap, pixelsOf } from '../support/pixels.js';

async function type(page: Page, formula: string) {
  await page.getByLabel('Formula', { exact: true }).fill(formula);
  await settled(page);
  return page.locator('.problem').textContent();
}

async function expectQuadrants(page: Page) {
  expect([await numberIn(page, 'Least'), await numberIn(page, 'Greatest')]).toEqual([-1, 2]);
  const { width, height, at } = await pixelsOf(page.locator('canvas'));
  for (const [across, down, level] of [
    [0.25, 0.75, 0],
    [0.75, 0.75, 85],
    [0.25, 0.25, 170],
    [0.75, 0.25, 255],
  ]) {
    const drawn = at(across * width, down * height);
    expect(colourGap(drawn, paletteBytes.subarray(4 * level))).toBeLessThan(4);
  }
}

export function playgroundTests(open: OpenView, backend: string) {
  test('a formula gives its picture, grid and code; a bad one, its error', async () => {
    const page = await open('playground');
    expect(await type(page, '(x > 0) + 2 * (y > 0) - 1')).toBe('');
    await expectQuadrants(page);
    const kernel = page.locator('.card', { hasText: 'Kernel 1 of 1' });
    expect(await kernel.locator('.launch-grid i').count()).toBeGreaterThan(0);
    const source = await kernel.locator('pre').textContent();
    expect(source).not.toBe('');
    expect(source!.includes('@compute')).toBe(backend === 'gpu');

    expect(await type(page, 'x + <img src=x>')).toContain('<img src=x>');
    expect(await type(page, 'stack([x, y])')).toContain('[2, 384, 384]');
    expect(await type(page, 'x[int32(1000 * y[:, 0])]')).toMatch(/index|range/);
    await expectQuadrants(page);
  });

  test('a formula may have statements, and an error gives its line', async () => {
    const page = await open('playground');
    expect(await type(page, 'right = x > 0  # a mask\nup = y > 0\nright + 2 * up - 1')).toBe('');
    await expectQuadrants(page);
    expect(await type(page, 'a = x\nb = sqr(a)\nb')).toContain('line 2, column 5');
  });

  test('mandelbrot tells the set from what escapes', async () => {
    const page = await open('playground');
    // Of 0, 1, i and 1 + i, the first and the third are in the set.
    const escapes = 'isfinite(mandelbrot(x > 0, y > 0, times=20))';
    expect(await type(page, `(${escapes}) + 2 * (y > 0) - 1`)).toBe('');
    await expectQuadrants(page);
  });

  test('the Mandelbrot preset zooms, and at its deepest still resolves each pixel', async () => {
    const page = await open('playground');
    await page.getByRole('button', { name: 'Mandelbrot' }).click();
    const logOfQuickestEscape = () => numberIn(page, 'Least');
    expect(await logOfQuickestEscape()).toBeLessThan(Math.log(5));
    const deepest = `t = 5 * pi\n${presets.Mandelbrot}`;
    expect(await type(page, deepest)).toBe('');
    expect(await logOfQuickestEscape()).toBeGreaterThan(Math.log(50));
    expect(await type(page, deepest.replace(/log.*$/, 're[:, 1:] > re[:, :-1]'))).toBe('');
    expect(await numberIn(page, 'Least')).toBe(1);
  });

  test('every preset draws a picture of many colours', async () => {
    const page = await open('playground');
    for (const name of Object.keys(presets)) {
      await page.getByRole('button', { name }).click();
      await settled(page);
      expect(await page.locator('.problem').textContent(), name).toBe('');
      const { width, height, at } = await pixelsOf(page.locator('canvas'));
      const slant = Array.from({ length: width }, (_, x) =>
        String(at(x, (x / width) * height * 0.7)),
      );
      expect(new Set(slant).size, name).toBeGreaterThan(20);
    }
  });
}
