import { readFileSync } from 'node:fs';
import type { Locator, Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { numberIn, type OpenView } from '../support/demo.js';
import { isLit, pixelsOf } from '../support/pixels.js';
import { expectTrueSamples, workDuring } from '../support/work-log.js';

async function saved(page: Page, name: string) {
  const download = page.waitForEvent('download');
  await page.getByRole('button', { name }).click();
  return JSON.parse(readFileSync(await (await download).path(), 'utf8'));
}

/** The bars on the screen are in proportion to `values`, on a scale that also fits `reference`. */
async function expectBars(card: Locator, values: number[], reference: number) {
  expect(await card.locator('.track').count()).toBe(values.length);
  for (const [i, value] of values.entries()) {
    const { width, where } = await pixelsOf(card.locator('.track').nth(i));
    const drawn = where(isLit).filter(([, y]) => y === 5).length;
    expect(Math.abs(drawn - (width * value) / Math.max(...values, reference))).toBeLessThan(4);
  }
}

async function runShader(page: Page) {
  await page.getByRole('button', { name: 'Run shader' }).click();
  await page.getByRole('button', { name: 'Run shader' }).waitFor();
  return page.locator('.card', { hasText: 'Your shader' });
}

export function benchmarkTests(open: OpenView, backend: string) {
  test('the built-in kernels are timed, charted and saved', async () => {
    const page = await open('benchmark', { workLog: true });
    const { version, results } = await saved(page, 'Save JSON');
    expect(version).toBe(1);
    const names = ['copy', 'lookup', 'argmin', 'scan', 'compact', 'matmul'];
    expect(results).toMatchObject(names.map((name) => ({ name, backend })));
    for (const { name, medianMs } of results) {
      expect((await numberIn(page, name)) / medianMs).toBeCloseTo(1, 0.9);
    }
    const speeds = results.map(({ medianMs, plainLoopMs }) => plainLoopMs / medianMs);
    await expectBars(page.locator('.card', { hasText: 'Built-in kernels' }), speeds, 1);

    // With this ballast one run is long enough to be a sample.
    await page.getByLabel('Elements').fill('16');
    const run = page.getByRole('button', { name: 'Run kernels' });
    const log = await workDuring(page, () => run.click().then(() => run.waitFor()), 5);
    expectTrueSamples(log, names);

    if (backend === 'cpu') {
      expect(await (await runShader(page)).locator('.problem').textContent()).toMatch(/WebGPU/);
    }
  });

  if (backend === 'cpu') return;

  test('a pasted shader is swept, a broken one is explained, and tuning gives a file', async () => {
    const page = await open('benchmark');
    await page.getByLabel('Elements').fill('16');
    await page.getByLabel('Overrides to sweep').fill('BLOCK=32,64');
    const card = await runShader(page);
    const { results, copy } = await saved(page, 'Save report');
    expect(results).toMatchObject(
      [32, 64].map((BLOCK) => ({ constants: { BLOCK }, grid: [65536 / BLOCK, 1, 1] })),
    );
    await expectBars(
      card,
      results.map(({ gbPerSecond }) => gbPerSecond),
      copy.gbPerSecond,
    );

    await page.getByLabel('Overrides to sweep').fill('');
    await page.getByLabel('WGSL')
      .fill(`@group(0) @binding(0) var<storage, read_write> y: array<f32>;
      @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
        y[id.x / 8 * 8] = 1; // <b>
      }`);
    const racy = await runShader(page);
    expect(await racy.locator('.doubt').allTextContents()).toEqual([
      expect.stringMatching(/only 8,192 of the 65,536 elements of y were written/),
      expect.stringMatching(/line 3/),
    ]);
    expect(await racy.locator('.counters td').allTextContents()).toEqual([
      ...['3', '2,048', '4x', '', '', ''],
      'y[id.x / 8 * 8] = 1; // <b>',
    ]);

    await page.getByLabel('WGSL').fill('\n@compute @workgroup_size(1) fn main() { <b>oops }');
    expect(await (await runShader(page)).locator('.problem').textContent()).toMatch(
      /:2:\d+.*<b>oops/s,
    );

    await page.getByLabel('Time budget').fill('2');
    await page.getByRole('button', { name: 'Tune' }).click();
    expect(await saved(page, 'Save tuning file')).toMatchObject({ version: 1 });
  });
}
