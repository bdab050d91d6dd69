import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { paletteBytes } from '../../../demo/ui/palette.js';
import { brushRadius, fullLevel, height, presets, width } from '../../../demo/views/field/field.js';
import { expectListing, goTo, numberIn, press, settled, type OpenView } from '../support/demo.js';
import { canvasPixels, colourGap } from '../support/pixels.js';
import { workDuring } from '../support/work-log.js';

function grayScott(v: number[], steps: number, { feed, kill }): number[] {
  const laplacian = (a: number[], i: number) => {
    const [x, row] = [i % width, i - (i % width)];
    const across = a[row + ((x + 1) % width)] + a[row + ((x + width - 1) % width)];
    return across + a[(i + width) % a.length] + a.at(i - width)! - 4 * a[i];
  };
  let u = v.map(() => 1);
  for (let step = 0; step < steps; step++) {
    [u, v] = [
      u.map((a, i) => a + 0.2 * laplacian(u, i) - a * v[i] ** 2 + feed * (1 - a)),
      v.map((b, i) => b + 0.1 * laplacian(v, i) + u[i] * b * b - (feed + kill) * b),
    ];
  }
  return v;
}

async function fieldPixels(page: Page) {
  await settled(page);
  return (await canvasPixels(page.locator('canvas'))).pixels;
}

/** The page's coordinates of a place that is given in cells. */
async function spotOf(page: Page, x: number, y: number): Promise<[number, number]> {
  const box = (await page.locator('canvas').boundingBox())!;
  return [box.x + (x / width) * box.width, box.y + (y / height) * box.height];
}

export function fieldTests(open: OpenView) {
  test('a drag and a tap disturb the field, which then follows a plain loop', async () => {
    const page = await open('field', { hasTouch: true });
    await expectListing(page, 'field/gray-scott.ts');
    await press(page, 'Maze');
    await press(page, 'Clear');
    await page.mouse.move(...(await spotOf(page, 300, 200)));
    await page.mouse.move(...(await spotOf(page, 50, 60)));
    await page.mouse.down();
    await page.mouse.move(...(await spotOf(page, 150, 60)));
    await page.mouse.up();
    await page.mouse.move(...(await spotOf(page, 200, 100)));
    // At the edge, so that it spreads round to the other side.
    await page.touchscreen.tap(...(await spotOf(page, 396, 180)));

    const v = (await fieldPixels(page)).map(([red]) => (red > 200 ? 0.5 : 0));
    const misplaced = v.filter((level, i) => {
      const [x, y] = [(i % width) + 0.5, Math.floor(i / width) + 0.5];
      const fromDrag = Math.hypot(Math.max(50 - x, x - 150, 0), y - 60);
      const distance = Math.min(fromDrag, Math.hypot(x - 396, y - 180));
      return level ? distance > brushRadius + 1 : distance < brushRadius - 1;
    });
    expect(misplaced.length).toBe(0);

    await press(page, 'Step');
    expect(await numberIn(page, 'Steps')).toBe(16);
    const expected = grayScott(v, 16, presets.Maze);
    const wrong = (await fieldPixels(page)).filter((pixel, i) => {
      const level = Math.min(Math.floor((256 * expected[i]) / fullLevel), 255);
      return colourGap(pixel, paletteBytes.subarray(4 * level)) > 3;
    });
    expect(wrong.length).toBe(0);
  });

  test('it plays with no read-back, and stops when another view is shown', async () => {
    const page = await open('field', { workLog: true });
    await page.getByLabel('Steps a frame').fill('2');
    async function play() {
      await press(page, 'Play');
      await expect.poll(() => numberIn(page, 'Steps'), { timeout: 60_000 }).toBeGreaterThan(8);
    }
    const kinds = (await workDuring(page, play, 0)).map(({ kind }) => kind);
    expect(kinds).toContain('paint');
    expect(kinds).not.toContain('read-back');

    await goTo(page, 'Cross-filter');
    const afterwards = await workDuring(page, () => page.waitForTimeout(200), 0);
    expect(afterwards.filter(({ kind }) => kind !== 'turn')).toEqual([]);
  });
}
