// Real canvases and images. It runs inside a page: in Chromium from test/browser/pixels.test.ts,
// and in Firefox with the other runtimes.
import { describe, expect, onTestFinished, test } from 'vitest';
import { eagerCosts, open } from '../faults/support.js';
import { codeOf, plainDevice, tuningWith } from '../support/contexts.js';
import { bytesFrom, grey, newTexture, texelsOf } from './support.js';

const newCanvas = (width = 300, height = 150) =>
  Object.assign(document.createElement('canvas'), { width, height });

/** What a canvas holds, whatever its context. */
function pixelsOn(canvas, background = 'transparent') {
  const { width, height } = canvas;
  const copy = new OffscreenCanvas(width, height).getContext('2d')!;
  copy.fillStyle = background;
  copy.fillRect(0, 0, width, height);
  copy.drawImage(canvas, 0, 0);
  return [...copy.getImageData(0, 0, width, height).data];
}

function canvasHolding(rgba, width, canvas = newCanvas()) {
  const image = new ImageData(Uint8ClampedArray.from(rgba), width);
  Object.assign(canvas, { width, height: image.height });
  canvas.getContext('2d')!.putImageData(image, 0, 0);
  return canvas;
}

const opaqueBytes = (pixels, seed = 0) =>
  [...bytesFrom(4 * pixels, seed)].map((byte, i) => (i % 4 === 3 ? 255 : byte));

const widestGap = (a, b) => a.reduce((most, byte, i) => Math.max(most, Math.abs(byte - b[i])), 0);

/** Counts the calls of a method until the test ends. */
function countCalls(prototype, name) {
  const [original, calls] = [prototype[name], { count: 0 }];
  prototype[name] = function (...args) {
    calls.count++;
    return original.apply(this, args);
  };
  onTestFinished(() => void (prototype[name] = original));
  return calls;
}

const nextFrame = () => new Promise(requestAnimationFrame);

describe.each(['cpu', 'gpu'])('on the %s', (backend) => {
  const context = () => open({ backend, threads: 1 });

  function withContext(kind, options?) {
    const canvas = newCanvas();
    canvas.getContext(kind, options);
    return canvas;
  }

  const targets = {
    'a new canvas': () => newCanvas(),
    'an OffscreenCanvas': () => new OffscreenCanvas(1, 1),
    'a transferred canvas': () => newCanvas().transferControlToOffscreen(),
    'a 2D canvas that is read often': () => withContext('2d', { willReadFrequently: true }),
    'a bitmap renderer': () => withContext('bitmaprenderer'),
  };

  test.each(Object.keys(targets))('draw fills %s, at each new size', async (name) => {
    const [cx, canvas] = [await context(), targets[name]()];
    for (const [height, width] of [
      [5, 67],
      [3, 64],
      [1, 1],
    ]) {
      const rgba = opaqueBytes(height * width);
      await cx.tensor(rgba, [height, width, 4], 'uint8').draw(canvas);
      expect([canvas.height, canvas.width]).toEqual([height, width]);
      expect(pixelsOn(canvas)).toEqual(rgba);
    }
  });

  test('draw survives a resize by the application, and an empty picture', async () => {
    const [cx, canvas] = [await context(), newCanvas()];
    const x = cx.tensor([[0.2, 1]]);
    await x.draw(canvas);
    const drawing = x.draw(canvas);
    canvas.width = 40;
    await drawing;
    await cx.zeros([0, 2]).draw(canvas);
    expect(canvas.height).toBe(0);
    await x.draw(canvas);
    expect(pixelsOn(canvas)).toEqual(grey([51, 255]));
  });

  test('draw blends every colour at every alpha', async () => {
    const [cx, canvas] = [await context(), newCanvas()];
    const rgba = Array.from({ length: 2 ** 16 }, (_, i) => [i % 256, 255, 0, i >> 8]).flat();
    await cx.zeros([256, 256]).draw(canvas);
    await cx.tensor(rgba, [256, 256, 4], 'uint8').draw(canvas);
    const exact = rgba.map((byte, i) =>
      i % 4 === 3 ? 255 : Math.round((byte * rgba[i | 3]) / 255),
    );
    const [drawn, put] = [canvas, canvasHolding(rgba, 256)].map((each) => pixelsOn(each, 'black'));
    // There is no gap in Chromium. Firefox's putImageData rounds up as it premultiplies.
    expect(widestGap(drawn, exact)).toBeLessThanOrEqual(Math.min(1, widestGap(put, exact)));
    expect(pixelsOn(canvas).every((byte, i) => i % 4 < 3 || byte === rgba[i])).toBe(true);
  });

  test("draw neither heeds nor changes a 2D context's settings", async () => {
    const [cx, canvas] = [await context(), canvasHolding(grey([9, 9]), 2)];
    const settings = { globalAlpha: 0.5, globalCompositeOperation: 'xor', filter: 'blur(2px)' };
    const pen = Object.assign(canvas.getContext('2d')!, settings);
    pen.translate(1, 0);
    await cx.tensor([[0.2, NaN]]).draw(canvas);
    expect(pixelsOn(canvas)).toEqual([...grey([51]), 0, 0, 0, 0]);
    for (const [name, value] of Object.entries(settings)) expect(pen[name]).toBe(value);
    expect(pen.getTransform().e).toBe(1);
  });

  test("draw fills a WebGPU canvas of the application's, until its device is lost", async () => {
    const [cx, device, canvas] = [await context(), await plainDevice(), withContext('webgpu')];
    const x = cx.tensor([[[1, 0.2, 0]]]);
    await expect(x.draw(canvas)).rejects.toThrow('not configured');
    canvas.getContext('webgpu')!.configure({ device, format: 'bgra8unorm' });
    await x.draw(canvas);
    expect(pixelsOn(canvas)).toEqual([255, 51, 0, 255]);
    device.destroy();
    await device.lost;
    expect(await codeOf(() => x.draw(canvas))).toBe('device-lost');
  });

  test('draw refuses a canvas that something else controls', async () => {
    const x = (await context()).zeros([1, 1]);
    const [transferred, webgl] = [newCanvas(), newCanvas()];
    transferred.transferControlToOffscreen();
    await expect(x.draw(transferred)).rejects.toThrow('has been transferred');
    // Not every browser that runs this has WebGL.
    if (webgl.getContext('webgl')) await expect(x.draw(webgl)).rejects.toThrow('WebGL context');
  });

  test('an animation that never awaits ends on its last frame, and leaks nothing', async () => {
    const [cx, canvas] = [await context(), newCanvas()];
    const x = cx.zeros([1, 2], 'int32');
    const { liveBytes } = cx.stats();
    const frames: Promise<void>[] = [];
    for (let i = 0; i < 30; i++) {
      x.assign(x.add(1));
      frames.push(x.draw(canvas));
      if (i % 3 === 0) await nextFrame();
    }
    await Promise.all(frames);
    expect(pixelsOn(canvas)).toEqual(grey([30, 30]));
    expect(cx.stats().liveBytes).toBe(liveBytes);
    expect(cx.stats().peakBytes).toBeLessThan(2000);
  });

  const rgba = opaqueBytes(6 * 10);
  const imageData = () => new ImageData(Uint8ClampedArray.from(rgba), 10);
  const sources = {
    'an ImageData': imageData,
    'an ImageBitmap': () => createImageBitmap(imageData()),
    'a canvas': () => canvasHolding(rgba, 10),
    'an OffscreenCanvas': () => canvasHolding(rgba, 10, new OffscreenCanvas(1, 1)),
    'an image that is still loading': () =>
      Object.assign(new Image(3, 3), { src: canvasHolding(rgba, 10).toDataURL() }),
    'a VideoFrame': () => new VideoFrame(canvasHolding(rgba, 10), { timestamp: 0 }),
  };

  test.each(Object.keys(sources))('image takes %s', async (name) => {
    const [cx, source] = [await context(), await sources[name]()];
    const image = await cx.image(source);
    source.close?.();
    expect([image.dtype, image.shape]).toEqual(['uint8', [6, 10, 4]]);
    expect([...(await image.read())]).toEqual(rgba);
    image.dispose();
    expect(cx.stats().liveBytes).toBe(0);
  });

  test('image converts a YUV frame', async () => {
    const planes = Uint8Array.of(16, 235, 235, 16, 128, 128);
    const layout = { format: 'I420', codedWidth: 2, codedHeight: 2, timestamp: 0 } as const;
    const frame = new VideoFrame(planes, layout);
    const bytes = await (await (await context()).image(frame)).read();
    frame.close();
    expect(widestGap(grey([0, 255, 255, 0]), bytes)).toBeLessThanOrEqual(2);
  });

  test('image gives straight alpha, and zeros for a canvas that was never used', async () => {
    const cx = await context();
    const translucent = await cx.image(canvasHolding([255, 0, 255, 51], 1));
    expect([...(await translucent.read())]).toEqual([255, 0, 255, 51]);
    expect([...(await (await cx.image(newCanvas(1, 1))).read())]).toEqual([0, 0, 0, 0]);
    expect((await cx.image(newCanvas(0, 2))).shape).toEqual([2, 0, 4]);
  });

  test('image sees a canvas as it was at the call, and the draws issued before', async () => {
    const [cx, canvas] = [await context(), canvasHolding(grey([1]), 1)];
    const busy = cx.image(sources['an image that is still loading']());
    const before = cx.image(canvas);
    canvasHolding(grey([2]), 1, canvas);
    const drawing = cx.tensor([[3]], [1, 1], 'uint8').draw(canvas);
    const after = cx.image(canvas);
    await Promise.all([busy, drawing]);
    expect([...(await (await before).read())]).toEqual(grey([1]));
    expect([...(await (await after).read())]).toEqual(grey([3]));
  });

  test('image says why a source cannot be read', async () => {
    const [cx, closed] = [await context(), await sources['an ImageBitmap']()];
    closed.close();
    await expect(cx.image(closed)).rejects.toThrow('the ImageBitmap is closed');
    await expect(cx.image(document.createElement('video'))).rejects.toThrow('no frame yet');
    const broken = Object.assign(new Image(), { src: 'data:image/png,nothing' });
    await expect(cx.image(broken)).rejects.toThrow('did not load');
  });
});

describe('with a GPU', () => {
  test('a bitmap reaches a canvas and a texture with no trip through the host', async () => {
    const [cx, canvas, rgba] = [await open({ backend: 'gpu' }), newCanvas(), opaqueBytes(60)];
    const bitmap = await createImageBitmap(canvasHolding(rgba, 10));
    const texture = newTexture(cx.device, [6, 10]);
    const trips = [
      countCalls(GPUBuffer.prototype, 'mapAsync'),
      countCalls(OffscreenCanvasRenderingContext2D.prototype, 'getImageData'),
      countCalls(OffscreenCanvasRenderingContext2D.prototype, 'putImageData'),
    ];
    const red = (await cx.image(bitmap)).slice(':', ':', 0);
    const colormap = Array.from({ length: 256 }, (_, i) => [255 - i, 255 - i, 255 - i]);
    for (const target of [canvas, texture]) await red.draw(target, { colormap });
    await red.draw(newCanvas(), { range: [red.min(), red.max()] });
    expect(trips.map(({ count }) => count)).toEqual([0, 0, 0]);
    const expected = grey(rgba.filter((_, i) => i % 4 === 0).map((byte) => 255 - byte));
    expect(pixelsOn(canvas)).toEqual(expected);
    expect(await texelsOf(cx.device, texture)).toEqual(expected);
  });

  const mixed = async () =>
    open({ device: await plainDevice(), tuning: await tuningWith({ costs: eagerCosts }) });
  const levels = bytesFrom(64 * 64);

  test('one canvas follows the scheduler from side to side', async () => {
    const [cx, canvas] = [await mixed(), newCanvas()];
    const x = cx.tensor(levels, [64, 64]);
    for (const [i, side] of ['gpu', 'cpu', 'gpu', 'cpu'].entries()) {
      const picture = x.astype(side === 'gpu' ? 'float32' : 'float64').add(i);
      const { kernels } = await cx.profile(() => picture.draw(canvas, { range: [0, 255] }));
      expect(kernels.map(({ backend }) => backend)).toEqual([side]);
      expect(pixelsOn(canvas)).toEqual(grey([...levels].map((n) => Math.min(n + i, 255))));
    }
  });

  const owners = { 'a new device': () => open({ backend: 'gpu' }), 'the CPU': mixed };

  describe.each(Object.keys(owners))('after a loss, %s', (owner) => {
    test.each(['before', 'during'])('takes over if that was %s the call', async (when) => {
      const [cx, canvas] = [await owners[owner](), newCanvas()];
      const [x, { device }] = [cx.tensor(levels, [64, 64]), cx];
      await x.draw(canvas);
      if (when === 'before') device.destroy();
      const drawing = x.T.draw(canvas);
      device.destroy();
      await drawing;
      expect(pixelsOn(canvas)).toEqual(
        grey(levels.map((_, i) => levels[64 * (i % 64) + (i >> 6)])),
      );
      expect(cx.device === null).toBe(owner === 'the CPU');
    });

    test('redraws a frame that needs no new kernel, and reads an image', async () => {
      const [cx, canvas] = [await owners[owner](), newCanvas()];
      const x = cx.tensor(levels, [64, 64]);
      for (let i = 0; i < 2; i++) await x.draw(canvas);
      cx.device.destroy();
      await x.draw(canvas);
      expect(pixelsOn(canvas)).toEqual(grey(levels));
      cx.device?.destroy();
      expect([...(await (await cx.image(canvas)).read())]).toEqual(grey(levels));
    });
  });

  test('a redraw after a loss never covers a later picture', async () => {
    const [cx, canvas] = [await open({ backend: 'gpu' }), newCanvas()];
    const [first, second] = [cx.tensor([[0.2]]), cx.tensor([[1]])];
    await first.draw(canvas);
    cx.device.destroy();
    await Promise.all([first.draw(canvas), second.draw(canvas)]);
    expect(pixelsOn(canvas)).toEqual(grey([255]));
  });

  test('a picture that was lost with its device is an error, until it is written again', async () => {
    const [cx, canvas] = [await open({ backend: 'gpu' }), newCanvas()];
    const x = await cx
      .tensor([[0.1]])
      .mul(2)
      .compute();
    await x.draw(canvas);
    cx.device.destroy();
    expect(await codeOf(() => x.draw(canvas))).toBe('device-lost');
    x.assign(1);
    await x.draw(canvas);
    expect(pixelsOn(canvas)).toEqual(grey([255]));
  });

  test('a picture wider than any texture goes by the host', async () => {
    const [cx, canvas] = [await open({ backend: 'gpu', device: await plainDevice() }), newCanvas()];
    const wide = bytesFrom(cx.device.limits.maxTextureDimension2D + 1);
    await cx.tensor(wide, [1, wide.length]).draw(canvas);
    expect([...(await (await cx.image(canvas)).read())]).toEqual(grey(wide));
  });
});
