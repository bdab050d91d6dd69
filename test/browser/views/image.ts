import { encode } from 'fast-png';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { paletteBytes } from '../../../demo/ui/palette.js';
import { expectListing, figure, press, settled, type OpenView } from '../support/demo.js';
import { canvasPixels, colourGap } from '../support/pixels.js';
import { expectTrueGrids, expectTrueTimes, workDuring } from '../support/work-log.js';

type Plane = (x: number, y: number) => number;

const [width, height] = [23, 14];
const grid = <T>(at: (x: number, y: number) => T): T[] =>
  Array.from({ length: width * height }, (_, i) => at(i % width, Math.floor(i / width)));
const sum = (terms: number[]) => terms.reduce((a, b) => a + b);
const colourAt = (x: number, y: number) => [x > 9 ? 220 : 40, 12 * y, (x * x + 31 * y) % 60];
const reflect = (i: number, n: number) => (i < 0 ? -1 - i : i < n ? i : 2 * n - 1 - i);

function correlate(plane: Plane, across: number[], down: number[]): Plane {
  const radius = across.length >> 1;
  const at: Plane = (x, y) => plane(reflect(x - radius, width), reflect(y - radius, height));
  return (x, y) => sum(down.flatMap((b, j) => across.map((a, i) => a * b * at(x + i, y + j))));
}

function magnitude(plane: Plane, u: number, v: number): number {
  const angle: Plane = (x, y) => 2 * Math.PI * ((u * x) / width + (v * y) / height);
  const part = (wave) => sum(grid((x, y) => plane(x, y) * wave(angle(x, y))));
  return Math.hypot(part(Math.cos), part(Math.sin)) / Math.sqrt(width * height);
}

const png = (width: number, height: number, data: number[]) =>
  encode({ width, height, data: Uint8Array.from(data), channels: data.length / width / height });

const svg = (attributes: string, body = '') =>
  `<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>${body}</svg>`;

async function upload(page: Page, name: string, bytes: Uint8Array | string) {
  const mimeType = name.endsWith('svg') ? 'image/svg+xml' : 'image/png';
  await page
    .getByLabel('Open an image')
    .setInputFiles({ name, mimeType, buffer: Buffer.from(bytes) });
  await page.locator('main[aria-busy=false]').waitFor();
}

async function pane(page: Page, name: string) {
  return (await canvasPixels(page.getByRole('img', { name }))).pixels;
}

async function expectPane(page: Page, name: string, expected: ArrayLike<number>[], gap = 1) {
  await settled(page);
  const pixels = await pane(page, name);
  expect(pixels.length, name).toBe(expected.length);
  const gaps = pixels.map((pixel, i) => colourGap(pixel, expected[i]));
  expect(Math.max(...gaps), name).toBeLessThanOrEqual(gap);
}

export function imageTests(open: OpenView) {
  test("a user's image gives the blur, edges and spectrum of plain loops, and true times", async () => {
    const page = await open('image', { workLog: true });
    await expectListing(page, 'image/filters.ts');
    const names = ['Original', 'Blur', 'Edges', 'Spectrum'];
    for (const name of names)
      expect(new Set((await pane(page, name)).map(String)).size, name).toBeGreaterThan(100);

    const file = png(width, height, grid(colourAt).flat());
    const log = await workDuring(page, () => upload(page, '<b>mine.png', file));
    expectTrueTimes(log, names);
    await expectTrueGrids(page, log);
    expect(await page.getByRole('status').textContent()).toBe('<b>mine.png is 23 × 14.');
    await expectPane(page, 'Original', grid(colourAt), 0);

    await page.getByLabel('Blur sigma').fill('1.5');
    const bell = Array.from({ length: 13 }, (_, i) => Math.exp(-(((i - 6) / 1.5) ** 2) / 2));
    const taps = bell.map((weight) => weight / sum(bell));
    const blurs = [0, 1, 2].map((c) => correlate((x, y) => colourAt(x, y)[c], taps, taps));
    await expectPane(
      page,
      'Blur',
      grid((x, y) => blurs.map((blur) => blur(x, y))),
    );

    const grey: Plane = (x, y) =>
      sum([0.299, 0.587, 0.114].map((weight, c) => (weight * colourAt(x, y)[c]) / 255));
    const slopes = [correlate(grey, [-1, 0, 1], [1, 2, 1]), correlate(grey, [1, 2, 1], [-1, 0, 1])];
    const edge: Plane = (x, y) => (255 / 1.5) * Math.hypot(...slopes.map((slope) => slope(x, y)));
    await expectPane(
      page,
      'Edges',
      grid((x, y) => Array(3).fill(edge(x, y))),
    );

    const spectrum = grid((x, y) => {
      const power = Math.log10(magnitude(grey, x - (width >> 1), y - (height >> 1)));
      const level = Math.floor((256 * (power + 2.5)) / 3);
      return paletteBytes.subarray(4 * Math.min(Math.max(level, 0), 255));
    });
    // Neighbouring colours of the palette are up to 3 apart.
    await expectPane(page, 'Spectrum', spectrum, 3);
  });
}

export function imageFileTests(open: OpenView) {
  test('tiny, transparent and large images are shown, with what was done to them', async () => {
    const page = await open('image');
    const about = () => page.getByRole('status').textContent();
    await upload(page, 'dot.png', png(1, 1, [255, 0, 0, 128]));
    expect(await about()).toBe('dot.png is 1 × 1. Its transparent parts are laid over grey.');
    await expectPane(page, 'Blur', [[191.5, 63.5, 63.5]]);
    await expectPane(page, 'Edges', [[0, 0, 0]]);

    await upload(page, 'nothing.png', png(1, 1, [255, 0, 0, 0]));
    expect(await about()).toContain('wholly transparent');

    await upload(page, 'strip.png', png(5000, 2, Array(10_000).fill(200)));
    expect(await about()).toBe('strip.png is 5,000 × 2, and was scaled down to 1,024 × 1.');
    await expectPane(page, 'Blur', Array(1024).fill([200, 200, 200]));
  });

  test('an SVG that states no size is drawn', async () => {
    const page = await open('image');
    await upload(page, 'red.svg', svg('viewBox="0 0 1 1"', '<path d="M0 0h1v1H0z" fill="red"/>'));
    expect(new Set((await pane(page, 'Original')).map(String))).toEqual(new Set(['255,0,0']));
  });

  test('a file that cannot be shown is refused by name, and the picture stays', async () => {
    const page = await open('image');
    for (const [name, bytes, reason] of [
      ['<b>text.png', 'not a picture', 'is not an image'],
      ['cut.png', png(width, height, grid(colourAt).flat()).subarray(0, 30), 'is damaged'],
      ['empty.png', '', 'is empty'],
      ['vast.svg', svg('width="20000" height="20000"'), '20,000 × 20,000. Scale it down'],
    ] as const) {
      await upload(page, name, bytes);
      const message = await page.getByRole('alert').textContent();
      expect(message).toContain(name);
      expect(message).toContain(reason);
      expect(await figure(page, 'Pixels').textContent()).toBe('196,608');
    }
    await press(page, 'Sample');
    await page.getByRole('alert').waitFor({ state: 'hidden' });
  });
}
