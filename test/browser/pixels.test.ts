// `draw` and `cx.image` in Chromium: what canvases hold, and what then reaches the screen.
import { describe, expect, test } from 'vitest';
import { outcomeOf, serveForTest, useChromium } from './support/browser.js';
import { testInChromium } from './support/in-page.js';
import { colourGap, pixelsOf } from './support/pixels.js';
import { userProject } from './support/project.js';

declare const createContext: typeof import('lanework').createContext;

await testInChromium(['pixels/canvases.page']);

const project = userProject();

describe.each([
  ['gpu', true],
  ['cpu', false],
] as const)('a page on the %s', (backend, webgpu) => {
  const newPage = useChromium({ webgpu });

  async function libraryPage() {
    const page = await newPage();
    await outcomeOf(page, `${(await serveForTest(project)).url}library.html`);
    return page;
  }

  test('shows a picture over its background, even once the context is disposed', async () => {
    const page = await libraryPage();
    await page.evaluate(async (backend) => {
      const canvas = document.body.appendChild(document.createElement('canvas'));
      canvas.style.background = 'blue';
      const cx = await createContext({ backend });
      const colormap = [
        [1, 0, 0, 1],
        [0, 1, 0, 0.2],
      ];
      await cx.tensor([[0, 1, NaN]]).draw(canvas, { colormap });
      await cx.dispose();
    }, backend);
    const { at, width } = await pixelsOf(page.locator('canvas'));
    expect([width, at(0, 0), at(2, 0)]).toEqual([3, [255, 0, 0], [0, 0, 255]]);
    expect(colourGap(at(1, 0), [0, 51, 204])).toBeLessThanOrEqual(1);
  });

  test('reads a WebGL canvas at the first call, which waits for a chunk', async () => {
    const page = await libraryPage();
    await page.route('**/pixels.js', async (route) => {
      await page.evaluate(() => new Promise((go) => requestAnimationFrame(() => setTimeout(go))));
      await route.continue();
    });
    const bytes = await page.evaluate(async (backend) => {
      const cx = await createContext({ backend });
      const canvas = document.body.appendChild(document.createElement('canvas'));
      const gl = Object.assign(canvas, { width: 1, height: 1 }).getContext('webgl')!;
      gl.clearColor(1, 0.2, 0, 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
      return [...(await (await cx.image(canvas)).read())];
    }, backend);
    expect(bytes).toEqual([255, 51, 0, 255]);
  });

  test("reads a playing video's frame", async () => {
    const page = await libraryPage();
    const { shape, first } = await page.evaluate(async (backend) => {
      const canvas = Object.assign(document.createElement('canvas'), { width: 8, height: 4 });
      const pen = Object.assign(canvas.getContext('2d')!, { fillStyle: 'rgb(200 100 50)' });
      const video = Object.assign(document.createElement('video'), { muted: true });
      video.srcObject = canvas.captureStream();
      const painting = setInterval(() => pen.fillRect(0, 0, 8, 4), 20);
      pen.fillRect(0, 0, 8, 4);
      await video.play();
      const image = await (await createContext({ backend })).image(video);
      clearInterval(painting);
      return { shape: image.shape, first: [...(await image.read())].slice(0, 3) };
    }, backend);
    expect(shape).toEqual([4, 8, 4]);
    expect(colourGap(first, [200, 100, 50])).toBeLessThanOrEqual(2);
  });

  test('is told that an image of another origin cannot be read', async () => {
    const [page, other] = [await newPage(), await serveForTest(project, {})];
    await outcomeOf(page, `${(await serveForTest(project, {})).url}library.html`);
    await page.route('**/cat.png', async (route) => route.fulfill({ body: screenshot }));
    const screenshot = await page.screenshot({ clip: { x: 0, y: 0, width: 2, height: 2 } });
    const message = await page.evaluate(
      async ([backend, src]) => {
        const cx = await createContext({ backend });
        return cx.image(Object.assign(new Image(), { src })).catch(String);
      },
      [backend, `${other.url}cat.png`] as const,
    );
    expect(message).toContain('another origin');
  });
});
