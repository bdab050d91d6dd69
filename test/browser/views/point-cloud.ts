import { encode } from 'fast-png';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { homeOrbit, viewMatrix } from '../../../demo/views/point-cloud/camera.js';
import { numberIn, settled, type OpenView } from '../support/demo.js';
import { isLit, pixelsOf } from '../support/pixels.js';

// A slope from 1 m to 2.99 m, with every seventh pixel missing.
const [width, height] = [40, 30];
const depths = Uint16Array.from({ length: width * height }, (_, i) =>
  i % 7 ? 1000 + 50 * (i % width) + Math.floor(i / width) : 0,
);

async function upload(page: Page, buffer: Uint8Array, name = 'slope.png') {
  const file = { name, mimeType: 'image/png', buffer: Buffer.from(buffer) };
  await page.getByLabel('Open 16-bit PNG').setInputFiles(file);
}

/** The points up to `far` by the pinhole model, and where each belongs on the canvas, from 0 to 1. */
function expectedPoints(orbit, far: number) {
  const view = viewMatrix(orbit, (1 + 2.98) / 2, 1.6);
  return [...depths.entries()]
    .filter(([, depth]) => depth > 0 && depth <= far)
    .map(([i, depth]) => {
      const z = depth / 1000;
      const point = [((i % width) - 19.5) * (z / 36), (14.5 - Math.floor(i / width)) * (z / 36), z];
      const clip = (axis: number) =>
        [...point, 1].reduce((sum, value, k) => sum + value * view[4 * k + axis], 0);
      return { point, spot: [0.5 + clip(0) / clip(3) / 2, 0.5 - clip(1) / clip(3) / 2] };
    });
}

async function expectDrawn(page: Page, points: { spot: number[] }[]) {
  expect(await numberIn(page, 'Points kept')).toBe(points.length);
  const { width, height, where } = await pixelsOf(page.locator('canvas'));
  const onCanvas = ([x, y]: number[]) => x > 12 && x < width - 12 && y > 12 && y < height - 12;
  // Stretching the canvas spreads a lone point over four pixels. The background is at most 30.
  const lit = where((rgb) => Math.max(...rgb) > 45);
  const places = points.map(({ spot }) => [spot[0] * width - 0.5, spot[1] * height - 0.5]);
  const farFrom = (others: number[][]) => (place: number[]) =>
    !others.some(([x, y]) => Math.abs(x - place[0]) < 2.5 && Math.abs(y - place[1]) < 2.5);
  expect(lit.filter(onCanvas).filter(farFrom(places)), 'pixels with no point').toEqual([]);
  expect(places.filter(onCanvas).filter(farFrom(lit)), 'points with no pixel').toEqual([]);
}

export function sceneTests(open: OpenView) {
  test('the scene is drawn, and moves when played', async () => {
    const page = await open('point-cloud');
    let insideLens = 0;
    for (let i = 0; i < 512 * 384; i++) {
      if (Math.hypot((i % 512) - 255.5, (i >> 9) - 191.5) < 0.6 * 0.9 * 512) insideLens++;
    }
    expect(await numberIn(page, 'Points kept')).toBe(insideLens);
    const lit = async () => (await pixelsOf(page.locator('canvas'))).where(isLit).length;
    const still = await lit();
    expect(still).toBeGreaterThan(50_000);
    await page.getByRole('button', { name: 'Play' }).click();
    await expect.poll(lit, { timeout: 60_000 }).not.toBe(still);
  });
}

export function uploadTests(open: OpenView) {
  test("a user's PNG is masked, drawn, orbited and picked from", async () => {
    const page = await open('point-cloud');
    await upload(page, encode({ width, height, data: depths, depth: 16, channels: 1 }));
    await expect.poll(() => numberIn(page, 'Pixels'), { timeout: 60_000 }).toBe(depths.length);
    await expectDrawn(page, expectedPoints(homeOrbit, Infinity));

    await page.locator('canvas').press('ArrowRight');
    await page.getByLabel('Depth to').fill('2000');
    const points = expectedPoints({ ...homeOrbit, yaw: homeOrbit.yaw + 0.1 }, 2000);
    await expectDrawn(page, points);

    const box = (await page.locator('canvas').boundingBox())!;
    const { point, spot } = points[333];
    await page.mouse.move(box.x + spot[0] * box.width + 1, box.y + spot[1] * box.height - 1);
    await settled(page);
    const picked = (await page.locator('.readout').textContent())!.match(/-?[\d.]+/g)!.map(Number);
    expect(picked).toEqual(point.map((metres) => expect.closeTo(metres, 2.9)));
  });
}

export function badUploadTests(open: OpenView) {
  test.each([
    [
      'an 8-bit PNG',
      encode({ width: 2, height: 1, data: Uint8Array.of(1, 2), channels: 1 }),
      /16-bit/,
    ],
    ['a file that is no PNG', Buffer.from('not a picture'), /PNG/],
  ])('%s is refused by name, and the cloud stays', async (_, bytes, reason) => {
    const page = await open('point-cloud');
    await upload(page, bytes, '<b>mine.png');
    const message = await page.getByRole('alert').textContent();
    expect(message).toContain('<b>mine.png');
    expect(message).toMatch(reason);
    expect((await pixelsOf(page.locator('canvas'))).where(isLit).length).toBeGreaterThan(50_000);
  });
}
