import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { numberIn, type OpenView } from '../support/demo.js';
import { isLit, pixelsOf } from '../support/pixels.js';
import { repository } from '../support/project.js';

// The demo reads the Arrow form of the same table.
const flights: { delay: number; time: number; distance: number }[] = JSON.parse(
  readFileSync(join(repository, 'node_modules/vega-datasets/data/flights-200k.json'), 'utf8'),
);

function histogram(values: number[], min: number, step: number, bins: number): number[] {
  const counts = Array(bins).fill(0);
  for (const value of values)
    counts[Math.min(Math.max(Math.floor((value - min) / step), 0), bins - 1)]++;
  return counts;
}

export function crossFilterTests(open: OpenView) {
  test('each histogram counts the flights inside the other brushes', async () => {
    const page = await open('cross-filter');
    expect(await numberIn(page, 'Flights')).toBe(200_000);
    const chart = (i: number) => page.locator('.histogram svg').nth(i);

    // One brush by mouse, from 12:00 to 18:00, and one by keyboard, from 500 miles up.
    const box = (await chart(1).boundingBox())!;
    await page.mouse.move(box.x + (24.5 / 48) * box.width, box.y + 20);
    await page.mouse.down();
    await page.mouse.move(box.x + (35.5 / 48) * box.width, box.y + 20);
    await page.mouse.up();
    for (let i = 0; i < 10; i++) await page.getByLabel('Distance from').press('ArrowRight');

    const afternoon = ({ time }) => time >= 12 && time < 18;
    const long = ({ distance }) => distance >= 500;
    const delays = flights
      .filter(afternoon)
      .filter(long)
      .map(({ delay }) => delay);
    expect(await numberIn(page, 'Flights')).toBe(delays.length);
    const mean = delays.reduce((a, b) => a + b) / delays.length;
    expect(await numberIn(page, 'Mean delay')).toBeCloseTo(mean, 1);

    const expected = [
      histogram(delays, -60, 5, 48),
      histogram(
        flights.filter(long).map(({ time }) => time),
        0,
        0.5,
        48,
      ),
      histogram(
        flights.filter(afternoon).map(({ distance }) => distance),
        0,
        50,
        60,
      ),
    ];
    for (const [i, counts] of expected.entries()) {
      const titles = await chart(i).locator('title').allTextContents();
      expect(titles.map((title) => Number(title.replace(/\D/g, '')))).toEqual(counts);
    }

    const { width, height, where } = await pixelsOf(chart(0));
    const lit = where(isLit);
    expected[0].forEach((count, bin) => {
      const drawn = lit.filter(([x]) => x === Math.floor(((bin + 0.5) / 48) * width)).length;
      expect(Math.abs(drawn - (height * count) / Math.max(...expected[0]))).toBeLessThan(3);
    });

    await page.getByRole('button', { name: 'Clear brushes' }).click();
    expect(await numberIn(page, 'Flights')).toBe(200_000);
  });
}
