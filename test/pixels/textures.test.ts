// Pictures to and from a GPUTexture.
import { createContext } from 'lanework';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { halfBits, halfValue } from '../../src/user-shader/half.js';
import { open } from '../faults/support.js';
import { codeOf, plainDevice } from '../support/contexts.js';
import { bytesFrom, CLEAR, COPY_DST, COPY_SRC, grey } from './support.js';
import { newTexture, texelsOf, textureHolding } from './support.js';

const cx = await createContext({ backend: 'gpu' });
const device = cx.device!;
afterAll(() => cx.dispose());

async function drawn(picture, format, Type, channels, options?) {
  const texture = newTexture(device, picture.shape, format);
  await picture.draw(texture, options);
  return texelsOf(device, texture, Type, channels);
}

describe.each([
  ['rgba8unorm', Uint8Array, 4],
  ['rgba8unorm-srgb', Uint8Array, 4],
  ['r8unorm', Uint8Array, 1],
  ['rg8sint', Int8Array, 2],
  ['rgba16uint', Uint16Array, 4],
  ['r32sint', Int32Array, 1],
  ['r32float', Float32Array, 1],
  ['rgba32float', Float32Array, 4],
])('%s', (format, Type, channels) => {
  // Rows of 256 texels need no padding.
  test.each([5, 256])('goes in and out unchanged at a width of %i', async (width) => {
    const shape = channels === 1 ? [3, width] : [3, width, channels];
    const data = Type.from(bytesFrom(3 * width * channels), (byte) => 1001.5 * (byte - 99));
    const image = await cx.image(textureHolding(device, data, shape, format));
    expect(image.shape).toEqual(shape);
    expect(await image.read()).toEqual(data);
    expect(await drawn(image, format, Type, channels)).toEqual([...data]);
  });
});

test('BGRA is RGBA in a tensor', async () => {
  const texture = textureHolding(device, Uint8Array.of(1, 2, 3, 4), [1, 1], 'bgra8unorm');
  const image = await cx.image(texture);
  expect([...(await image.read())]).toEqual([3, 2, 1, 4]);
  expect(await drawn(image, 'bgra8unorm', Uint8Array, 4)).toEqual([1, 2, 3, 4]);
});

test('a depth texture is read', async () => {
  const depths = Uint16Array.of(1, 40_000);
  const image = await cx.image(textureHolding(device, depths, [1, 2], 'depth16unorm'));
  expect(await image.read()).toEqual(depths);
});

test('every 16-bit float is read exactly', async () => {
  const bits = Uint16Array.from({ length: 2 ** 16 }, (_, i) => i);
  const values = await (
    await cx.image(textureHolding(device, bits, [256, 256], 'r16float'))
  ).read();
  expect(bits.filter((half) => !Object.is(values[half], halfValue(half)))).toHaveLength(0);
});

test('floats are rounded to 16 bits, with ties to even', async () => {
  const halves = Array.from({ length: 0x7c00 / 31 }, (_, i) => 31 * i);
  const ties = halves.map((half) => (halfValue(half) + halfValue(half + 1)) / 2);
  const others = [NaN, Infinity, -Infinity, -0, 65519, 65520, 1e30, 1e-30, 2047.9];
  const values = Float32Array.from([...ties, ...ties.map((tie) => -1.0001 * tie), ...others]);
  const picture = cx.tensor(values, [1, values.length]);
  expect(await drawn(picture, 'r16float', Uint16Array, 1)).toEqual([...values].map(halfBits));
});

test('a colour format takes grey, a range and a colormap', async () => {
  const x = cx.tensor([[0, 1, 8, NaN]]);
  const range = [0, 4];
  const colormap = [
    [1, 0, 0, 0.5],
    [0, 0.25, 1, 1],
  ];
  expect(await drawn(x, 'rgba8unorm', Uint8Array, 4, { range })).toEqual([
    ...grey([0, 64, 255]),
    ...CLEAR,
  ]);
  expect(await drawn(x, 'r32float', Float32Array, 1, { range })).toEqual([0, 0.25, 2, NaN]);
  expect(await drawn(x, 'rgba32float', Float32Array, 4, { range, colormap })).toEqual(
    [colormap[0], colormap[0], colormap[1], CLEAR].flat(),
  );
});

test('a round trip moves no pixel through the host, and keeps no memory', async () => {
  const [from, to] = [
    textureHolding(device, bytesFrom(400), [10, 10]),
    newTexture(device, [10, 10]),
  ];
  const { transfers, pool } = cx.runtime.hardware.gpu!;
  const moves = [vi.spyOn(transfers, 'download'), vi.spyOn(transfers, 'upload')];
  async function frame() {
    const image = await cx.image(from);
    await cx.formula('255 - image', { image }).draw(to);
    image.dispose();
  }
  await frame();
  const creations = vi.spyOn(pool, 'create');
  const { liveBytes, compiles } = cx.stats();
  for (let i = 0; i < 5; i++) await frame();
  for (const spy of [...moves, creations]) expect(spy).not.toHaveBeenCalled();
  expect(cx.stats()).toMatchObject({
    compiles,
    liveBytes: expect.toSatisfy((n) => n <= liveBytes),
  });
  expect(await texelsOf(device, to)).toEqual([...bytesFrom(400)].map((byte) => 255 - byte));
});

test('a picture that the CPU computes is uploaded', async () => {
  const mixed = await open({ device });
  const texture = newTexture(device, [1, 2]);
  await mixed.tensor(Float64Array.of(0.2, 1), [1, 2]).draw(texture);
  expect(await texelsOf(device, texture)).toEqual(grey([51, 255]));
});

test("another device's texture, or a destroyed one, is refused and spoils no other work", async () => {
  const [other, destroyed] = [await plainDevice(), newTexture(device, [1, 1])];
  destroyed.destroy();
  const x = cx.zeros([1, 1]);
  for (const texture of [newTexture(other, [1, 1]), destroyed]) {
    x.assign(x.add(1));
    await expect(x.draw(texture)).rejects.toThrow('It must be of cx.device');
    await expect(cx.image(texture)).rejects.toThrow('It must be of cx.device');
  }
  expect(await x.item()).toBe(2);
  other.destroy();
});

test.each([
  [{ usage: COPY_SRC }, {}, 'needs COPY_DST usage'],
  [{ size: [2, 3] }, {}, 'the picture is [2, 3], but the texture is [3, 2]'],
  [{ size: [3, 2, 2] }, {}, 'several layers'],
  [{ format: 'rgb10a2unorm' }, {}, 'the texture is rgb10a2unorm'],
  [{ format: 'depth16unorm' }, {}, 'must have a colour format'],
  [{ format: 'rg8unorm' }, {}, 'a texture of two channels'],
  [{ format: 'r8uint' }, { range: [0, 1] }, 'no colormap or range'],
  [{ format: 'r8unorm' }, { colormap: [[0, 0, 0]] }, 'four channels'],
])('draw refuses a texture with %j', async (descriptor, options, message) => {
  const texture = newTexture(device, [2, 3], 'rgba8unorm', descriptor);
  await expect(cx.zeros([2, 3]).draw(texture, options)).rejects.toThrow(message);
});

test('image refuses a texture that cannot be copied, and tensor refuses any', async () => {
  const texture = newTexture(device, [1, 1], 'rgba8unorm', { usage: COPY_DST });
  await expect(cx.image(texture)).rejects.toThrow('needs COPY_SRC usage');
  expect(() => cx.tensor(texture)).toThrow('Use cx.image');
});

test('a context with no GPU takes no texture', async () => {
  const [cpu, texture] = [await open({ backend: 'cpu' }), newTexture(device, [1, 1])];
  expect(await codeOf(() => cpu.zeros([1, 1]).draw(texture))).toBe('unavailable');
  expect(await codeOf(() => cpu.image(texture))).toBe('unavailable');
});

test("a lost device's texture is refused, and the new device's is drawn", async () => {
  const own = await open({ backend: 'gpu' });
  const [x, old] = [own.tensor([[0.2]]), newTexture(own.device, [1, 1])];
  await x.draw(old);
  own.device.destroy();
  expect(await codeOf(() => x.draw(old))).toBe('device-lost');
  expect(await codeOf(() => x.draw(old))).toBe('unavailable');
  const texture = newTexture(own.device, [1, 1]);
  await x.draw(texture);
  expect(await texelsOf(own.device, texture)).toEqual(grey([51]));
});
