import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { reportPage } from '../../src/shader-bench/present/page.js';
import { reportText } from '../../src/shader-bench/present/terminal.js';
import { serveForTest, useChromium } from '../browser/support/browser.js';
import { mapShader } from './support.js';

const newPage = useChromium({ webgpu: true });
const dist = fileURLToPath(new URL('../../dist', import.meta.url));

test('a browser compares two shaders, and their names and text stay text in the report', async () => {
  const name = '</title><img src=x onerror="alert(1)">\x1b[2J&amp;';
  const wgsl = `// </code></pre><script>alert(2)</script>${mapShader('input[i]')}`;
  const { url } = await serveForTest(dist);
  const page = await newPage();
  await page.goto(`${url}browser-bench.js`);
  const report = await page.evaluate(`import('${url}browser-bench.js').then(({ compareShaders }) =>
    compareShaders(...${JSON.stringify([{ name, wgsl }, wgsl, { size: 4096, samples: 6 }])}))`);
  expect(report.comparisons[0].output.matches).toBe(true);
  expect(report.results.map(({ samplesMs }) => samplesMs.length)).toEqual([6, 6]);

  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.setContent(reportPage(report));
  expect(await page.textContent('h1')).toBe(`${name} against second`);
  expect(await page.locator('pre').allTextContents()).toEqual([wgsl, wgsl]);
  expect(await page.locator('script, img').count()).toBe(0);
  expect(await page.locator('.chart').count()).toBe(3);
  expect((await page.locator('.bar').first().boundingBox()).width).toBeGreaterThan(1);
  expect(requests).toEqual([]);
  expect(reportText(report, 100)).not.toContain('\x1b');
});
