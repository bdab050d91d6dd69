// The times that the demo shows, against a log of what the browser was asked to do.
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { goTo, numberIn, press, settled, type OpenView } from '../support/demo.js';
import { expectTrueGrids, expectTrueTimes, workDuring } from '../support/work-log.js';

export function figureTests(open: OpenView, backend: string) {
  test('each time covers all of its work and no other, and each grid was launched', async () => {
    const page = await open('simulation', { workLog: true });
    async function check(action: () => Promise<unknown>, names: string[]) {
      const log = await workDuring(page, action);
      expectTrueTimes(log, names);
      await expectTrueGrids(page, log);
    }

    // The second time must owe nothing to the first, which is of less work.
    for (const steps of ['1', '6']) {
      await page.getByLabel('Steps a frame').fill(steps);
      await check(() => press(page, 'Step'), ['Stepping', 'Drawing']);
    }
    await goTo(page, 'Live field');
    await check(() => press(page, 'Step'), ['Stepping', 'Drawing']);
    await goTo(page, 'Playground');
    await check(() => press(page, 'Scan'), ['Formula', 'Drawing']);
    await goTo(page, 'Cross-filter');
    await check(() => page.getByLabel('Distance from').fill('1000'), ['Recount']);
    await goTo(page, 'Point cloud');
    const drawing = backend === 'gpu' ? 'Draw' : 'Upload';
    await check(() => page.getByLabel('Depth to').fill('4000'), ['Compute', drawing]);
  });

  if (backend === 'gpu') return;

  test("the playground's t counts the seconds played, however slow the frames", async () => {
    const page = await open('playground');
    await page.getByLabel('Formula', { exact: true }).fill('t');
    await settled(page);
    const played = await playSlowly(page);
    expect(await numberIn(page, 'Least')).toBeGreaterThan(0.99 * played.least);
    expect(await numberIn(page, 'Least')).toBeLessThan(1.01 * played.most);
  });
}

/** Plays through a stall of half a second, and gives bounds on the seconds that frames covered. */
function playSlowly(page: Page) {
  return page.getByRole('button', { name: 'Play' }).evaluate(async (button: HTMLElement) => {
    const start = performance.now();
    button.click();
    const playing = performance.now();
    while (performance.now() < playing + 500);
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    button.click();
    return { least: 0.5, most: (performance.now() - start) / 1000 };
  });
}
