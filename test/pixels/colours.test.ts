// The colours that `draw` gives. test/browser/pixels.test.ts has real canvases.
import { expect, test } from 'vitest';
import { codeOf, onEachBackend } from '../support/contexts.js';
import { bytesFrom, CLEAR, grey, plainCanvas } from './support.js';

async function drawn(picture, options?) {
  const canvas = plainCanvas();
  await picture.draw(canvas, options);
  expect(canvas.frames).toHaveLength(1);
  return canvas.frames[0];
}

const [RED, GREEN, BLUE] = [
  [255, 0, 0, 255],
  [0, 255, 0, 255],
  [0, 0, 255, 255],
];
const primaries = [RED, GREEN, BLUE].map((colour) => colour.slice(0, 3));

onEachBackend('draw', (get, backend) => {
  const row = (values, dtype = 'float32') => get().tensor(values, [1, values.length], dtype);

  test.each([1, 3, 4])(
    'keeps the bytes of %i channels, as uint8 or as floats',
    async (channels) => {
      const shape = channels === 1 ? [7, 39] : [7, 39, channels];
      const bytes = bytesFrom(7 * 39 * channels);
      const rgba = Array.from({ length: 7 * 39 * 4 }, (_, i) => {
        const [pixel, c] = [i >> 2, i % 4];
        return c === 3 && channels < 4 ? 255 : bytes[pixel * channels + (c % channels)];
      });
      expect(await drawn(get().tensor(bytes, shape))).toEqual(rgba);
      const floats = Float32Array.from(bytes, (byte) => byte / 255);
      expect(await drawn(get().tensor(floats, shape))).toEqual(rgba);
    },
  );

  test('rounds and clamps floats, and leaves NaN transparent', async () => {
    expect(await drawn(row([-Infinity, -3, 0.001, 0.003, 0.5, 7, Infinity, NaN]))).toEqual([
      ...grey([0, 0, 0, 1, 128, 255, 255]),
      ...CLEAR,
    ]);
    expect(await drawn(get().tensor([[[1, NaN, 0]]]))).toEqual(CLEAR);
  });

  test.each([
    ['bool', [0, 1], [0, 255]],
    ['uint16', [0, 257, 32896, 65535], [0, 1, 128, 255]],
    ['int16', [-5, 100, 300], [0, 100, 255]],
    ['int32', [-(2 ** 31), 100, 2 ** 31 - 1], [0, 100, 255]],
    ['uint32', [0, 100, 2 ** 32 - 1], [0, 100, 255]],
  ])('gives %s its own range', async (dtype, values, levels) => {
    expect(await drawn(row(values, dtype))).toEqual(grey(levels));
  });

  test('takes a range of numbers or expressions, in either direction', async () => {
    const x = row([-2, 0, 1, 3]);
    expect(await drawn(x, { range: [-2, 3] })).toEqual(grey([0, 102, 153, 255]));
    expect(await drawn(x, { range: [3, -2] })).toEqual(grey([255, 153, 102, 0]));
    expect(await drawn(x, { range: [x.min(), x.max()] })).toEqual(grey([0, 102, 153, 255]));
    expect(await drawn(x, { range: [0, x.max()] })).toEqual(grey([0, 0, 85, 255]));
  });

  test('makes a range of no width a threshold', async () => {
    const x = row([0, 1, 2]);
    expect(await drawn(x, { range: [1, 1] })).toEqual(grey([0, 0, 255]));
    expect(await drawn(x, { range: [x.mean(), x.mean()] })).toEqual(grey([0, 0, 255]));
  });

  test('leaves every pixel transparent if the range is NaN', async () => {
    const x = row([0, NaN, 2]);
    expect(await drawn(x, { range: [0, x.max()] })).toEqual([CLEAR, CLEAR, CLEAR].flat());
  });

  test('tells apart large integers that float32 would not', async () => {
    const base = 2 ** 30;
    const x = row([base - 1, base + 1, base + 2, base + 5], 'int32');
    expect(await drawn(x, { range: [base, base + 5] })).toEqual(grey([0, 51, 102, 255]));
    expect(await drawn(x, { range: [x.min(), x.max()] })).toEqual(grey([0, 85, 128, 255]));
  });

  test('does not apply the range to alpha', async () => {
    const pixel = get().tensor([[[0, 2, 10, 0.2]]]);
    expect(await drawn(pixel, { range: [0, 10] })).toEqual([0, 51, 255, 51]);
  });

  test('gives each row of a colormap an equal share, however the table is given', async () => {
    const x = row([-1, 0.33, 0.34, 0.66, 0.67, 1, Infinity, NaN]);
    const fractions = primaries.map((colour) => colour.map((byte) => byte / 255));
    const tensors = [get().tensor(fractions), get().tensor([RED, GREEN, BLUE], [3, 4], 'uint8')];
    for (const colormap of [primaries, fractions, ...tensors]) {
      expect(await drawn(x, { colormap })).toEqual(
        [RED, RED, GREEN, GREEN, BLUE, BLUE, BLUE, CLEAR].flat(),
      );
    }
  });

  test('indexes a colormap by bytes, and by labels', async () => {
    const table = bytesFrom(256 * 4);
    const colormap = get().tensor(table, [256, 4]);
    const labels = Array.from({ length: 256 }, (_, i) => i);
    expect(await drawn(row(labels, 'uint8'), { colormap })).toEqual([...table]);
    for (const n of [1, 41, 49]) {
      const options = { colormap: colormap.slice(`:${n}`), range: [0, n] };
      expect(await drawn(row(labels.slice(0, n), 'int32'), options)).toEqual([
        ...table.slice(0, 4 * n),
      ]);
    }
  });

  test('sees a change to a colormap that is a list', async () => {
    const [x, colormap] = [row([0]), [[255, 0, 0]]];
    expect(await drawn(x, { colormap })).toEqual(RED);
    colormap[0] = [0, 0, 255];
    expect(await drawn(x, { colormap })).toEqual(BLUE);
  });

  test('takes views, and lengths that depend on data', async () => {
    const x = get().tensor([1, 2, 3, 4, 5, 6], [3, 2], 'uint8');
    expect(await drawn(x.T)).toEqual(grey([1, 3, 5, 2, 4, 6]));
    const kept = x.compact(get().tensor([true, false, true]));
    expect(await drawn(kept)).toEqual(grey([1, 2, 5, 6]));
    const rgba = get().tensor(bytesFrom(16), [2, 2, 4]);
    expect(await drawn(rgba.slice('1:'))).toEqual([...bytesFrom(16).slice(8)]);
  });

  test('takes float64 where there is any', async () => {
    const draw = () => drawn(row([1e12, 1e12 + 1], 'float64'), { range: [1e12, 1e12 + 5] });
    if (backend === 'cpu') expect(await draw()).toEqual(grey([0, 51]));
    else expect(await codeOf(draw)).toBe('dtype');
  });

  test("gives the canvas the picture's size, even if that is empty", async () => {
    const canvas = plainCanvas();
    await get().zeros([2, 5]).draw(canvas);
    expect(canvas).toMatchObject({ height: 2, width: 5 });
    await get().zeros([0, 3]).draw(canvas);
    expect(canvas).toMatchObject({ height: 0, width: 3 });
  });

  test('shows frames that are not awaited in order, each as it was at its call', async () => {
    const [x, canvas] = [row([0], 'uint8'), plainCanvas()];
    const frames = [10, 20, 30].map((level) => (x.assign(level), x.draw(canvas)));
    x.dispose();
    await Promise.all(frames);
    expect(canvas.frames).toEqual([[10], [20], [30]].map(grey));
    expect(await codeOf(() => x.draw(canvas))).toBe('disposed');
  });

  test('compiles and keeps nothing for a new range', async () => {
    const [cx, x] = [get(), row([1, 2, 3, 4])];
    await drawn(x, { colormap: primaries, range: [0.5, 7] });
    const { compiles } = cx.stats();
    const { size } = cx.runtime.registry.storages;
    for (const high of [8, 9, 10]) await drawn(x, { colormap: primaries, range: [high / 7, high] });
    expect(cx.stats().compiles).toBe(compiles);
    expect(cx.runtime.registry.storages.size).toBeLessThanOrEqual(size);
  });

  test('leaves the canvas alone after a fault, or when cancelled', async () => {
    const canvas = plainCanvas();
    const outOfRange = get()
      .tensor([0.5])
      .take(row([3], 'int32'));
    expect(await codeOf(() => outOfRange.draw(canvas))).toBe('index');
    const signal = AbortSignal.abort('enough');
    await expect(row([1]).draw(canvas, { signal })).rejects.toBe('enough');
    expect(canvas).toMatchObject({ width: 300, frames: [] });
  });

  test.each([
    [[4], {}, '[4] is not [height, width]'],
    [[2, 2, 2], {}, 'with 3 or 4 channels'],
    [[1, 70_000], {}, "past a canvas's"],
    [[2, 2, 3], { colormap: primaries }, 'a colormap colours [height, width]'],
    [[2, 2], { colormap: 'viridis' }, "not a name such as 'viridis'"],
    [[2, 2], { colormap: [[0, 1]] }, 'colormap is [1, 2]'],
    [[2, 2], { colormap: [[0, 0.5, 200]] }, 'from 0 to 1, or whole numbers'],
    [[2, 2], { range: [0, NaN] }, 'range is [low, high]'],
    [[2, 2], { range: [0] }, 'range is [low, high]'],
    [[2, 2], { colourmap: primaries }, 'colormap'],
  ])('refuses %j with %j', async (shape, options, message) => {
    await expect(get().zeros(shape).draw(plainCanvas(), options)).rejects.toThrow(message);
  });

  test('refuses complex values, and what is not a canvas', async () => {
    expect(await codeOf(() => get().zeros([1, 1], 'complex64').draw(plainCanvas()))).toBe('dtype');
    for (const target of [undefined, null, 'canvas', plainCanvas().getContext()])
      await expect(row([1]).draw(target)).rejects.toThrow('expected a canvas');
  });

  test('image copies an ImageData at the call, and refuses what is no image', async () => {
    const data = Uint8ClampedArray.of(1, 2, 3, 4);
    const copy = get().image({ data, width: 1, height: 1 });
    data.fill(0);
    expect(await drawn(await copy)).toEqual([1, 2, 3, 4]);
    for (const source of [undefined, 'cat.png', [1]])
      await expect(get().image(source)).rejects.toThrow('expected an ImageBitmap');
  });
});
