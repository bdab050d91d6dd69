// The demo as a static site: each view's numbers and pixels, on the GPU and with no WebGPU at all.
import { join } from 'node:path';
import { createServer } from 'vite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { views } from '../../demo/views/index.js';
import { serveForTest, useChromium } from './support/browser.js';
import { builtDemo, numberIn, settled, type OpenView } from './support/demo.js';
import { repository, temporaryFolder } from './support/project.js';
import { keepWorkLog } from './support/work-log.js';
import { benchmarkTests } from './views/benchmark.js';
import { crossFilterTests } from './views/cross-filter.js';
import { fieldTests } from './views/field.js';
import { figureTests } from './views/figures.js';
import { imageFileTests, imageTests } from './views/image.js';
import { playgroundTests } from './views/playground.js';
import { badUploadTests, sceneTests, uploadTests } from './views/point-cloud.js';
import { simulationTests } from './views/simulation.js';

const site = builtDemo();
const cacheDir = temporaryFolder();

describe.each([
  ['on the GPU', 'gpu'],
  ['without WebGPU', 'cpu'],
])('%s', (_, backend) => {
  const newPage = useChromium({ webgpu: backend === 'gpu' });

  const open: OpenView = async (id, { workLog, ...options } = {}) => {
    const viewport = { width: 1200, height: 900 };
    const page = await newPage({ viewport, reducedMotion: 'reduce', ...options });
    if (workLog) await keepWorkLog(page);
    // Auto passes over a software adapter.
    const query = backend === 'gpu' ? '?backend=gpu' : '';
    await page.goto(`${(await serveForTest(site)).url}demo/${query}#${id}`);
    await settled(page);
    expect(await page.locator('#plan .badge').textContent()).toBe(backend.toUpperCase());
    expect(await page.locator('#figures').textContent()).toMatch(/\d ms/);
    return page;
  };

  describe('point cloud', () => {
    sceneTests(open);
    uploadTests(open);
  });
  describe('cross-filter', () => crossFilterTests(open));
  describe('simulation', () => simulationTests(open));
  describe('live field', () => fieldTests(open));
  describe('image', () => imageTests(open));
  describe('playground', () => playgroundTests(open, backend));
  describe('benchmark', () => benchmarkTests(open, backend));
  describe('figures', () => figureTests(open, backend));

  if (backend === 'gpu') {
    // What most visitors get: the scheduler picks a side for each job, and data moves between them.
    describe('under auto, with the adapter posing as hardware', () => {
      const openOnAuto: OpenView = async (id) => {
        const page = await newPage({
          viewport: { width: 1200, height: 900 },
          reducedMotion: 'reduce',
        });
        await page.addInitScript(() => {
          const info = { architecture: '', device: '', description: '', isFallbackAdapter: false };
          for (const [key, value] of Object.entries(info)) {
            Object.defineProperty(GPUAdapterInfo.prototype, key, { value });
          }
        });
        await page.goto(`${(await serveForTest(site)).url}demo/#${id}`);
        await settled(page);
        expect(await page.locator('#machine').textContent()).toContain('integrated adapter');
        return page;
      };
      uploadTests(openOnAuto);
      simulationTests(openOnAuto);
    });

    test('the switch works by keyboard, and a brush outlives it', async () => {
      const page = await open('cross-filter');
      await page.getByLabel('Distance from').fill('1000');
      const flights = await numberIn(page, 'Flights');
      await page.getByRole('radio', { name: 'GPU' }).press('ArrowRight');
      expect(await numberIn(page, 'Flights')).toBe(flights);
      expect(await page.locator('#plan .badge').textContent()).toBe('CPU');
    });
    return;
  }

  describe('point cloud', () => badUploadTests(open));
  describe('image', () => imageFileTests(open));

  test('choosing the GPU shows the error, and the view carries on', async () => {
    const page = await open('cross-filter');
    await page.getByRole('radio', { name: 'GPU' }).click();
    expect(await page.getByRole('alert').textContent()).toContain('WebGPU');
    await page.locator('main[aria-busy=false]').waitFor();
    expect(await page.getByRole('radio', { name: 'Auto' }).isChecked()).toBe(true);
    expect(await page.locator('#figures').textContent()).toContain('200,000');
  });

  test('the keyboard reaches every view, and each fits a phone', async () => {
    const page = await open('point-cloud', { viewport: { width: 360, height: 740 } });
    for (const { title } of views) {
      await page.keyboard.press('Tab');
      await page.keyboard.press('Enter');
      await page.getByRole('heading', { name: title, level: 1 }).waitFor();
      await settled(page);
      expect(await page.evaluate('document.documentElement.scrollWidth'), title).toBe(360);
    }
  });

  test('the development server gives the page threads', async () => {
    const server = await createServer({
      root: join(repository, 'demo'),
      cacheDir,
      logLevel: 'silent',
      server: { port: 0, watch: null },
    });
    onTestFinished(() => server.close());
    await server.listen();
    const page = await newPage();
    await page.goto(`${server.resolvedUrls!.local[0]}#cross-filter`);
    expect(await numberIn(page, 'Flights')).toBe(200_000);
    expect(await page.evaluate('crossOriginIsolated')).toBe(true);
  });
});
